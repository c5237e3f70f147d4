"""What the page draws, as plain data. A note is named by its index in the printed melody."""

from bisect import bisect_right
from dataclasses import asdict
from typing import Any

from leggio.expression.interpretation import CHOICES
from leggio.expression.markings import PLAIN
from leggio.expression.melody import Anchor
from leggio.expression.phrasing import Passage, Phrasing
from leggio.expression.shaping import Shaping
from leggio.score.spelling import KEYLESS
from leggio_display.engraving.part_extraction import NOTE_ID
from leggio_host.studio.editor import InterpretationEditor

_JUST_INSIDE_S = 1e-4


def picture_of(editor: InterpretationEditor) -> dict[str, Any]:
    phrasing, interpretation = editor.phrasing, editor.interpretation
    passages = [passage for passage in phrasing.passages(interpretation) if passage.arc.part == phrasing.part]
    return {
        "piece": editor.name,
        "title": editor.score.title,
        "parts": [part.name for part in editor.score.parts],
        "part": phrasing.part + 1,
        "markings": [asdict(marking) for marking in (*phrasing.markings, PLAIN)],
        "choices": {name: getattr(interpretation, name) for name in CHOICES},
        "has_performance": bool(interpretation.performance),
        "can_undo": bool(editor.history.past),
        "can_redo": bool(editor.history.future),
        "warnings": list(dict.fromkeys([*editor.faults, *editor.score.warnings, *phrasing.warnings(interpretation)])),
        "notes": _printed_notes(phrasing),
        "played": _played_notes(phrasing, Shaping(phrasing.sequence, phrasing.plan(interpretation))),
        "passages": [_passage(phrasing, passage) for passage in passages],
    }


def candidates_of(editor: InterpretationEditor, first: Anchor, last: Anchor) -> dict[str, Any]:
    phrasing = editor.phrasing
    runs = phrasing.melody.passes(first, last)
    found = phrasing.candidates(
        max(runs, key=len, default=range(0)), weighs_harmony=editor.interpretation.weighs_harmony
    )
    candidates = [
        {
            "note": _index(phrasing, phrasing.melody.anchors[candidate.index]),
            "points": round(candidate.points, 2),
            "reasons": [f"+{reason.points:.2g} {reason.text}" for reason in candidate.reasons],
        }
        for candidate in found
    ]
    return {"candidates": candidates, "passes": [[run.start, run[-1]] for run in runs]}


def _index(phrasing: Phrasing, anchor: Anchor) -> int:
    """Of that note, or of the melody note that sounds over it."""
    return max(bisect_right(phrasing.printed.anchors, (*anchor[:2], 128)) - 1, 0)


def _printed_notes(phrasing: Phrasing) -> list[dict[str, Any]]:
    printed, notes = phrasing.printed, []
    for played, anchor in zip(printed.notes, printed.anchors, strict=True):
        pitch = str(KEYLESS.spell(played.note.written_pitch))
        place = f"bar {phrasing.labels[anchor.bar]}, beat {phrasing.beat_of(anchor):g}"
        ids = [f"{NOTE_ID}{note.element}" for note in (played.note, played.last)]
        notes.append({"id": ids[0], "last_id": ids[1], "place": place, "pitch": pitch})
    onsets = [played.played_quarter for played in printed.notes]
    others: list[list[str]] = [[] for _ in notes]
    for note in phrasing.score.parts[phrasing.part].notes if notes else ():
        others[max(bisect_right(onsets, note.quarter + 1e-6) - 1, 0)].append(f"{NOTE_ID}{note.element}")
    return [note | {"over": ids} for note, ids in zip(notes, others, strict=True)]


def _played_notes(phrasing: Phrasing, shaping: Shaping) -> list[dict[str, Any]]:
    """Each with its start and end in the plain version and the shaped one, and its level at both."""
    sequence, notes = phrasing.sequence, []
    channel = next((number for number, facts in sequence.channels.items() if facts.part == phrasing.part), None)
    for played, anchor in zip(phrasing.melody.notes, phrasing.melody.anchors, strict=True):
        span_s = sequence.clock.time_s(played.played_quarter), sequence.clock.time_s(played.played_end)
        inside_s = () if channel is None else (span_s[0] + _JUST_INSIDE_S, span_s[1] - _JUST_INSIDE_S)
        notes.append(
            {
                "note": _index(phrasing, anchor),
                "pass": played.pass_number,
                "before_s": span_s,
                "after_s": [shaping.heard_s(at_s) for at_s in span_s],
                "levels": [round(shaping.level(channel or 0, at_s), 1) for at_s in inside_s],
            }
        )
    return notes


def _passage(phrasing: Phrasing, passage: Passage) -> dict[str, Any]:
    phrase = passage.phrase
    return {
        "first": _index(phrasing, phrase.first),
        "last": _index(phrasing, phrase.last),
        "apex": _index(phrasing, phrasing.melody.anchors[passage.apex]),
        "marking": phrase.marking.name,
        "strength": phrase.strength,
        "pass": passage.pass_number,
        "pass_count": passage.pass_count,
        "is_for_one_pass": phrase.pass_number is not None,
        "is_proposed": passage.is_proposed,
    }
