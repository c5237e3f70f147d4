"""An interpretation and its history as JSON. Each step of the history holds only what differs from the one nearer."""

import json
import math
from dataclasses import asdict, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

from leggio.base.errors import BadFileError, LeggioError
from leggio.base.files import read_text
from leggio.expression.history import MOST_STEPS, History
from leggio.expression.interpretation import CHOICES, Interpretation, Phrase
from leggio.expression.markings import Marking
from leggio.expression.melody import Anchor

VERSION = 1
_Value = TypeVar("_Value")


def history_bytes(history: History) -> bytes:
    def steps(states: tuple[Interpretation, ...]) -> list[dict[str, Any]]:
        return [_difference(*pair) for pair in pairwise((history.present, *states))]

    content = {"version": VERSION, **_difference(None, history.present)}
    content |= {"undo": steps(history.past), "redo": steps(history.future)}
    lines = (
        f' "{key}": [\n' + ",\n".join(f"  {_dump(item)}" for item in value) + "\n ]"
        if isinstance(value, list) and value
        else f' "{key}": {_dump(value)}'
        for key, value in content.items()
    )
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode(errors="backslashreplace")


def read_history(path: Path) -> History:
    text = read_text(path)[0]
    try:
        content = json.loads(text)
        if (version := content["version"]) != VERSION:
            raise BadFileError(path, f"it has version {version!r}, and this Leggio reads {VERSION}", "Update Leggio")
        present = _applied(Interpretation(), content)
        ways: list[list[Interpretation]] = [[present], [present]]
        for states, name in zip(ways, ("undo", "redo"), strict=True):
            for step in content.get(name, [])[:MOST_STEPS]:
                states.append(_applied(states[-1], step))
    except BadFileError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError, LeggioError) as error:
        cause = f"the interpretation is damaged ({type(error).__name__}: {error})"
        raise BadFileError(path, cause, "Mend it, or mark the phrases again; the file is then kept aside") from error
    return History(present, tuple(ways[0][1:]), tuple(ways[1][1:]))


def _dump(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _difference(known: Interpretation | None, wanted: Interpretation) -> dict[str, Any]:
    names = (*CHOICES, "performance")
    step = {name: getattr(wanted, name) for name in names if not known or getattr(known, name) != getattr(wanted, name)}
    had, has = set(known.phrases if known else ()), set(wanted.phrases)
    if known and had - has:
        step["without"] = [_phrase_json(phrase) for phrase in known.phrases if phrase not in has]
    return step | {"phrases": [_phrase_json(phrase) for phrase in wanted.phrases if phrase not in had]}


def _applied(known: Interpretation, step: dict[str, Any]) -> Interpretation:
    gone = {_phrase(content) for content in step.get("without", ())}
    changes = {name: _a(bool, step[name]) for name in CHOICES if name in step}
    performance = _a(str, step.get("performance", known.performance))
    if Path(performance).name != performance:
        raise ValueError("the performance must be a file beside it")
    state = replace(known, phrases=tuple(p for p in known.phrases if p not in gone), performance=performance, **changes)
    for content in step["phrases"]:
        state = state.with_phrase(_phrase(content))
    return state


def _phrase_json(phrase: Phrase) -> dict[str, Any]:
    anchors = {name: getattr(phrase, name) for name in ("first", "last", "apex")}
    return {
        "part": phrase.part,
        **{name: anchor and [anchor.bar + 1, *anchor[1:]] for name, anchor in anchors.items()},
        "marking": asdict(phrase.marking),
        "strength": phrase.strength,
        "pass": phrase.pass_number,
    }


def _phrase(content: dict[str, Any]) -> Phrase:
    marking, apex, pass_number = content["marking"], content.get("apex"), content.get("pass")
    return Phrase(
        _a(str, content["part"]),
        _anchor(content["first"]),
        _anchor(content["last"]),
        Marking(_a(str, marking["name"]), *(_number(marking[name]) for name in ("base", "peak", "onset_ms"))),
        None if apex is None else _anchor(apex),
        _number(content.get("strength", 1)),
        None if pass_number is None else _a(int, pass_number),
    )


def _anchor(content: list[Any]) -> Anchor:
    bar, offset_quarters, pitch = content
    if _a(int, bar) < 1:
        raise ValueError("bars count from 1")
    return Anchor(bar - 1, _number(offset_quarters), _a(int, pitch))


def _a(kind: type[_Value], value: object) -> _Value:
    if not isinstance(value, kind):
        raise TypeError(f"{value!r} is no {kind.__name__}")
    return value


def _number(value: float) -> float:
    if not math.isfinite(value) or abs(value) > 10_000:
        raise ValueError(f"{value} is out of range")
    return value
