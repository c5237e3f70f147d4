"""MusicXML's chord symbols, as the names that a chart would give them."""

from leggio.formats.musicxml.marks import number
from leggio.formats.safe_xml import Element

_KINDS = {
    "major": "", "minor": "m", "augmented": "+", "diminished": "dim", "dominant": "7", "major-seventh": "maj7",
    "minor-seventh": "m7", "diminished-seventh": "dim7", "augmented-seventh": "+7", "half-diminished": "m7b5",
    "major-minor": "m(maj7)", "major-sixth": "6", "minor-sixth": "m6", "dominant-ninth": "9", "major-ninth": "maj9",
    "minor-ninth": "m9", "dominant-11th": "11", "major-11th": "maj11", "minor-11th": "m11", "dominant-13th": "13",
    "major-13th": "maj13", "minor-13th": "m13", "suspended-second": "sus2", "suspended-fourth": "sus4", "power": "5",
}  # fmt: skip


def chord_symbol(harmony: Element) -> str | None:
    """None for a Roman numeral or a figure, which names no root."""
    kind = harmony.find("kind")
    name = "major" if kind is None else (kind.text or "").strip()
    if name == "none":
        return "N.C."
    root = _note(harmony, "root")
    if not root:
        return None
    degrees = [_degree(degree) for degree in harmony.iterfind("degree")]
    quality = _KINDS.get(name, kind.get("text", "" if name == "other" else name) if kind is not None else "")
    bass = _note(harmony, "bass")
    return root + quality + (f"({','.join(degrees)})" if degrees else "") + (f"/{bass}" if bass else "")


def _note(harmony: Element, tag: str) -> str:
    step = (harmony.findtext(f"{tag}/{tag}-step") or "").strip()
    return step and step + _accidental(harmony.findtext(f"{tag}/{tag}-alter"))


def _accidental(alter: str | None) -> str:
    semitones = max(min(round(number(alter)), 2), -2)
    return "#" * semitones if semitones > 0 else "b" * -semitones


def _degree(degree: Element) -> str:
    value, accidental = round(number(degree.findtext("degree-value"))), _accidental(degree.findtext("degree-alter"))
    if degree.findtext("degree-type") == "subtract":
        return f"no{value}"
    return f"add{value}" if not accidental or (value, accidental) == (7, "b") else f"{accidental}{value}"
