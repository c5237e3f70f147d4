"""Spells a chord for a new key, and writes its name in the manner of its chart."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from leggio.score.chords import Chord, NoteNames, detect_note_names, is_no_chord, parse_chord
from leggio.score.keys import Tonality, is_minor, pitch_class_of, spelt_from
from leggio.score.spelling import fifths_of, step_and_alter

_G_FLAT, _D_FLAT, _F, _B, _G_SHARP, _F_FLAT, _B_SHARP = -6, -5, -1, 5, 8, -8, 12
_RAISED_TONIC = 7  # in fifths from the key's own
_CHORD_TONE_FIFTHS = {0: 0, 3: -3, 4: 4, 7: 1, 10: -2, 11: 5}  # by semitones above the root
_SYLLABLES = dict(zip("CDEFGAB", ("Do", "Re", "Mi", "Fa", "Sol", "La", "Si"), strict=True))
_STEPS = {syllable.lower(): step for step, syllable in _SYLLABLES.items()}
_STEPS |= {"dó": "C", "ré": "D", "fá": "F", "lá": "A"}
_ALTERS = {"#": 1, "♯": 1, "##": 2, "𝄪": 2, "is": 1, "b": -1, "♭": -1, "bb": -2, "𝄫": -2, "es": -1, "s": -1}
_SIGN = "##?|bb?|[♯♭𝄪𝄫♮]"
_LETTER = rf"(?P<step>[A-Ha-h])(?P<sign>{_SIGN}|is|es|(?<=[AEae])s(?!us))?"
_SYLLABLE = rf"(?P<step>(?i:{'|'.join(_STEPS)}))(?P<sign>{_SIGN})?"
_QUALITY = re.compile(r"$|[\W\d_]|b\d|(?i:m|sus|add|dim|aug|alt|no|omit|on|dom|dur|[oøj](?![a-z]))|Δ")
_ROOTS = {note: re.compile(rf"[(\[<]?{note}") for note in (_LETTER, _SYLLABLE)}
_BASSES = {note: re.compile(rf"(?:/|on) ?{note}(?=[)\]>*'’ ]*$)") for note in (_LETTER, _SYLLABLE)}
_JOINT = re.compile(r"((?:[-–>~,|(] ?| )(?=[A-H](?![a-z]{4})))")


class KeyChange(NamedTuple):
    old: Tonality
    new: Tonality

    @property
    def fifths(self) -> int:
        return self.new.fifths - self.old.fifths

    def root(self, written: int, chord: Chord | None = None) -> int:
        """As the new key has it. Outside the key it keeps its function, unless that gives a name that nobody uses."""
        root = self._note(written)
        if self.new.has(root) or not chord or 6 in chord.intervals:
            return root
        if is_minor(chord):
            return root + 12 if root <= _D_FLAT else root
        return root - 12 if root > _B and (root >= _G_SHARP or root - self.new.fifths >= _RAISED_TONIC) else root

    def bass(self, written: int, root: int, chord: Chord | None = None) -> int:
        """A note of the chord is spelt from its root, as in E/G♯."""
        interval = pitch_class_of(written + self.fifths - root)
        if interval in _CHORD_TONE_FIFTHS and (not chord or interval in chord.intervals):
            bass = root + _CHORD_TONE_FIFTHS[interval]
            if _F_FLAT <= bass <= _B_SHARP:
                return bass
        return self._note(written)

    def _note(self, written: int) -> int:
        moved = written + self.fifths
        flat = spelt_from(_G_FLAT, pitch_class_of(moved))
        if flat >= _F:
            return flat
        in_key = [name for name in (flat, flat + 12) if self.new.has(name)]
        return in_key[0] if in_key else min(flat, flat + 12, key=lambda name: abs(name - moved))


@dataclass(frozen=True, slots=True)
class Naming:
    """How one chart names its notes."""

    has_syllables: bool = False
    b_natural: str = "B"
    b_flat: str = ""  # where it has a name of its own: B in German
    has_suffixes: bool = False  # Fis and Es
    signs: str = "#b"

    @classmethod
    def of(cls, chords: Iterable[tuple[str, Chord | None]]) -> "Naming":
        """From its symbols, and what each was read as."""
        known = {symbol: chord for symbol, chord in chords if chord and not re.match(r"\W*[b#♭♯]?[\dIViv]", symbol)}
        signs = "♯♭" if any(re.search("^.{1,3}[♯♭]", symbol) for symbol in known) else "#b"
        if detect_note_names({symbol[:1].upper() + symbol[1:] for symbol in known}) is NoteNames.SOLFEGE:
            return cls(has_syllables=True, signs=signs)
        notes = {
            (match["step"].upper() + (match["sign"] or ""), pitch)
            for symbol, chord in known.items()
            for match, pitch in zip(cls()._notes_in(symbol), (chord.root, chord.bass), strict=True)
            if match
        }
        names = {name for name, _ in notes}
        has_suffixes = any(name.endswith("s") for name in names)
        is_central = has_suffixes or any(re.match(r"[A-H][#b]?mi(?!n)|[a-h]7?$", symbol) for symbol in known)
        has_english_flat = bool(names & {"Bb", "B♭", "Bes"})
        is_german = ("B", 10) in notes or "H" in names or (is_central and not has_english_flat and "B" not in names)
        b_flat = "B" if is_german and not has_english_flat else ""
        return cls(False, "H" if is_german else "B", b_flat, has_suffixes, signs)

    def name(self, fifths: int) -> str:
        step, alter = step_and_alter(fifths)
        sign = self.signs[0] * alter + self.signs[1] * -alter
        if self.has_syllables:
            return _SYLLABLES[step] + sign
        if (step, alter) == ("B", -1) and self.b_flat:
            return self.b_flat
        if self.has_suffixes:
            sign = "is" * alter + ("s" if step in "AE" else "es") * -alter
        return (self.b_natural if step == "B" and alter >= 0 else step) + sign

    def key_name(self, key: Tonality) -> str:
        return self.name(key.tonic_fifths) + ("m" if key.is_minor else "")

    def chord(self, symbol: str) -> Chord | None:
        names = NoteNames.SOLFEGE if self.has_syllables else NoteNames.GERMAN if self.b_flat else NoteNames.ENGLISH
        return parse_chord(symbol, names)

    def root_of(self, symbol: str) -> int | None:
        """None for a number, or a word."""
        root = self._notes_in(symbol)[0]
        return self._fifths(root) if root else None

    def moved(self, symbol: str, change: KeyChange, chord: Chord | None) -> str:
        """Only its notes are renamed. A symbol that was not understood may be several, as in G-D/F#."""
        if chord or is_no_chord(symbol):
            return self._moved(symbol, change, chord) if chord else symbol
        return "".join(self._moved(piece, change, self.chord(piece)) for piece in _JOINT.split(symbol))

    def with_root(self, symbol: str, fifths: int) -> str:
        root = self._notes_in(symbol)[0]
        return self._renamed(symbol, root, fifths) if root and _QUALITY.match(symbol, root.end()) else symbol

    def _moved(self, symbol: str, change: KeyChange, chord: Chord | None) -> str:
        root, bass = self._notes_in(symbol)
        if not root:
            is_lone_bass = bass and not symbol[: bass.start()].strip("( ")
            return self._renamed(symbol, bass, change.root(self._fifths(bass))) if bass and is_lone_bass else symbol
        if not chord and not _QUALITY.match(symbol, root.end()):  # a word
            return symbol
        new_root = change.root(self._fifths(root), chord)
        if bass:
            symbol = self._renamed(symbol, bass, change.bass(self._fifths(bass), new_root, chord))
        if (altered := re.match(r"[#b♯♭]\d+", symbol[root.end() :])) and not step_and_alter(new_root)[1]:
            symbol = f"{symbol[: root.end()]}({altered[0]}){symbol[root.end() + altered.end() :]}"  # or F#b9 gives Gb9
        return self._renamed(symbol, root, new_root)

    def _notes_in(self, symbol: str) -> tuple[re.Match[str] | None, re.Match[str] | None]:
        note = _SYLLABLE if self.has_syllables else _LETTER
        return _ROOTS[note].match(symbol), _BASSES[note].search(symbol)

    def _fifths(self, note: re.Match[str]) -> int:
        step = _STEPS[note["step"].lower()] if self.has_syllables else note["step"].upper()
        alter = -1 if step == self.b_flat and not note["sign"] else _ALTERS.get(note["sign"], 0)
        return fifths_of("B" if step == "H" else step, alter)

    def _renamed(self, symbol: str, note: re.Match[str], fifths: int) -> str:
        name, old = self.name(fifths), note["step"]
        if old.islower():
            name = name.lower()
        elif old[1:].isupper():
            name = re.sub(r"^(?:Sol|..)", lambda syllable: syllable[0].upper(), name)
        return symbol[: note.start("step")] + name + symbol[note.end() :]
