"""ChordPro's `{define}` and `{chord}`: the shapes that a chart gives for its chords."""

import re
from collections.abc import Sequence

from leggio.formats.chart.draft import ChartDraft
from leggio.score.chords import parse_chord
from leggio.score.shapes import DefinedShape, Frets, Fretted, Shape
from leggio.score.voicing import shape_for

_KEYWORD = re.compile(
    r"(?<!\S)(base[-_ ]?fret|frets|fingers|keys|copyall|copy|display|format|diagram)(?![a-z]):?", re.IGNORECASE
)
_SELECTORS = {Fretted.GUITAR: re.compile(r"guitar\w*|gtr"), Fretted.UKULELE: re.compile(r"uk[ue]lele|uke")}
_MUTED = ("x", "n", "-", "-1")
_HIGHEST_FRET = 24
_USUAL_DIAGRAM_FRETS = 5


def read_definition(draft: ChartDraft, value: str, selector: str, *, is_negated: bool, is_binding: bool) -> None:
    """A later definition replaces an earlier one. One that is not binding only fills a gap."""
    head, *rest = _KEYWORD.split(value)
    name, *bare_frets = head.split() or [""]
    name = name.rstrip(":").removeprefix("[").removesuffix("]")
    words = {re.sub(r"\W|_", "", key.lower()): text.split() for key, text in zip(rest[::2], rest[1::2], strict=True)}
    if bare_frets and re.fullmatch(r"[\dxX ]+", " ".join(bare_frets)):
        words.setdefault("frets", bare_frets)
    for instrument, pattern in _SELECTORS.items():
        if selector and bool(pattern.fullmatch(selector.lower())) == is_negated:
            continue
        try:
            shape = _stated(words) if "frets" in words else _copied(draft, words, instrument)
        except ValueError:
            draft.warn(f"the frets of {name} are not written like 'base-fret 1 frets x 3 2 0 1 0', so they are ignored")
            return
        if shape and len(shape.frets) == len(instrument.open_pitches):
            draft.shapes.insert(len(draft.shapes) if is_binding else 0, DefinedShape(name, instrument, shape))


def _stated(words: dict[str, list[str]]) -> Shape:
    base = max(int(words.get("basefret", ["1"])[0] if words.get("basefret") else 1), 1)
    written = [None if sign.lower() in _MUTED else int(sign) for sign in _one_for_each_string(words["frets"])]
    held = [fret for fret in written if fret]
    if not written or min(held, default=1) < 0 or max([base, *held]) > _HIGHEST_FRET:
        raise ValueError
    # Frets count from the base fret, but some people write those of the neck.
    is_from_nut = bool(held) and min(held) >= base and max(held) > _USUAL_DIAGRAM_FRETS
    frets = tuple(fret and (fret if is_from_nut else fret + base - 1) for fret in written)
    return Shape(frets, _fingers(words.get("fingers", []), frets), base)


def _copied(draft: ChartDraft, words: dict[str, list[str]], instrument: Fretted) -> Shape | None:
    for source in [*words.get("copy", []), *words.get("copyall", [])][:1]:
        for defined in reversed(draft.shapes):
            if (defined.name, defined.instrument) == (source, instrument):
                return defined.shape
        if chord := parse_chord(source):
            return shape_for(chord, instrument)
    return None


def _fingers(written: Sequence[str], frets: Frets) -> tuple[str, ...]:
    """They are given for every string, or only for those that are held."""
    signs = [sign.upper() if re.fullmatch(r"[1-5TtPp]", sign) else "" for sign in _one_for_each_string(written)]
    if len(signs) == len(frets):
        return tuple(sign if fret else "" for sign, fret in zip(signs, frets, strict=True))
    if len(signs) == sum(map(bool, frets)):
        return tuple(signs.pop(0) if fret else "" for fret in frets)
    return ()


def _one_for_each_string(words: Sequence[str]) -> list[str]:
    signs = " ".join(words).replace(",", " ").split()
    return list(signs[0]) if len(signs) == 1 else signs
