"""What a song's symbols mean, which only all of them together tell: is `e7` minor, is `B` flat, is `4` a chord?"""

import re
from collections.abc import Collection

from leggio.formats.chart.numbers import made_minor, parse_number, tonic_and_scale
from leggio.score.chords import Chord, NoteNames, detect_note_names, parse_chord, transpose_symbol
from leggio.score.keys import Tonality, is_minor

_F, _B_FLAT = 5, 10
_FIRST_LETTER = re.compile(r"[^\W\d]")
_CENTRAL_EUROPEAN = re.compile(r"\(?(?:[A-H][#b]?mi(?!n)|[CDFG]is|[DG]es|[AE]s(?!us))")


def capitalised(symbol: str) -> str:
    return _FIRST_LETTER.sub(lambda letter: letter[0].upper(), symbol, count=1)


class ChordStyle:
    def __init__(self, symbols: Collection[str], *, has_numbers: bool) -> None:
        self._numbers = {symbol: number for symbol in symbols if has_numbers and (number := parse_number(symbol))}
        named = [symbol for symbol in symbols if symbol not in self._numbers]
        self.names = detect_note_names({capitalised(symbol) for symbol in named})
        self.warnings: list[str] = []
        self._keys: dict[tuple[str, int], Tonality | None] = {}
        chords = {symbol: chord for symbol in named if (chord := parse_chord(capitalised(symbol), self.names))}
        small = {symbol for symbol in chords if symbol != capitalised(symbol)}
        stated_minors = {symbol for symbol, chord in chords.items() if {3, 7} <= chord.intervals}
        # Who writes `em` or `Am` needs no small letters for minor chords.
        self._small_is_minor = bool(small) and not small & stated_minors and len(small) >= len(stated_minors)
        self._ignores_case = len(small) == len(chords) or bool(small & stated_minors)
        if self._small_is_minor and len(small) == len(chords):
            self._small_is_minor = self.names is not NoteNames.SOLFEGE
            if self._small_is_minor:
                self.warnings.append("its chords have small letters, so they are read as minor; write G for G major")
        self._decide_on_b(chords)

    @property
    def needs_key(self) -> bool:
        return bool(self._numbers)

    def is_number(self, symbol: str) -> bool:
        return symbol in self._numbers

    def key_chord(self, key: str) -> Chord | None:
        name = capitalised(key.partition("(")[0].strip())
        readings = (parse_chord(text, n) for text in (name, *name.split()[:1]) for n in (NoteNames.SOLFEGE, self.names))
        chord = next(filter(None, readings), None)
        return made_minor(chord) if chord and key[:1].islower() else chord

    def stated_key(self, key: str, semitones: int) -> Tonality | None:
        if (key, semitones) not in self._keys:
            chord = self.key_chord(key)
            self._keys[key, semitones] = (
                Tonality.on(chord.root + semitones, is_minor=is_minor(chord)) if chord else None
            )
        return self._keys[key, semitones]

    def read(self, symbol: str, key: str, semitones: int, *, use_flats: bool) -> tuple[str, Chord | None]:
        """The symbol as it is shown after a transposition, and its chord. Numbers without a key are taken in C."""
        if number := self._numbers.get(symbol):
            home = self.key_chord(key) or Chord(0, frozenset((0, 4, 7)), 0)
            tonic, scale = tonic_and_scale(home, self._numbers.values())
            return symbol, number.in_key(tonic + semitones, scale)
        is_small = symbol != capitalised(symbol) and (self._small_is_minor or self._ignores_case)
        moved = transpose_symbol(
            capitalised(symbol) if is_small else symbol, semitones, self.names, use_flats=use_flats
        )
        chord = parse_chord(moved, self.names)
        if not is_small:
            return moved, chord
        shown = _FIRST_LETTER.sub(lambda letter: letter[0].lower(), moved, count=1)
        return shown, made_minor(chord) if chord and self._small_is_minor else chord

    def _decide_on_b(self, chords: dict[str, Chord]) -> None:
        """A Czech or Polish song may have B flat and no H. Its other chords then have F in them, and not F sharp."""
        with_b = {s for s in chords if parse_chord(capitalised(s)) != parse_chord(capitalised(s), NoteNames.GERMAN)}
        if not with_b or self.names is NoteNames.SOLFEGE:
            return
        if self.names is NoteNames.GERMAN:
            self.warnings.append("the chart uses H, so its B is read as B flat; write H wherever B natural is meant")
            return
        is_central = self._small_is_minor or any(map(_CENTRAL_EUROPEAN.match, chords))
        if not is_central or any(re.search(r"B[b♭]|Bes", capitalised(symbol)) for symbol in chords):
            return
        others = (self.read(symbol, "", 0, use_flats=False)[1] for symbol in chords if symbol not in with_b)
        notes = [note for chord in others if chord for note in chord.pitch_classes]
        if (notes.count(_F), notes.count(_B_FLAT)) > (notes.count(_F + 1), notes.count(_B_FLAT + 1)):
            self.names = NoteNames.GERMAN
            self.warnings.append("its B is read as B flat, which suits its other chords; write H for B natural")
