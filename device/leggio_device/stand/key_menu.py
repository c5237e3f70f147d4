"""The menus that transpose a piece, set a capo, and write it for an instrument. Each choice names its result."""

from dataclasses import replace

from leggio.score.key_choice import AS_WRITTEN, HIGHEST_FRET, InstrumentKey, KeyChoice
from leggio.score.key_names import instrument_name, signed
from leggio_device.messages.commands import ChangeKey
from leggio_device.pieces.open_piece import OpenPiece
from leggio_device.stand import cues
from leggio_device.stand.controls import Controls
from leggio_device.stand.modes.menu import Choice, Menu, choice, show

_STEPS = {-2: "A tone down", -1: "A semitone down", 1: "A semitone up", 2: "A tone up"}
_OTHER_KEYS = range(6, -7, -1)
_OCTAVE = 12


def key_entry(piece: OpenPiece) -> Choice:
    """For the main menu."""
    return choice("Key" if piece.untransposable else f"Key: {piece.key_names.sounding()}", key_menu)


def key_menu(state: Controls) -> Menu | None:
    piece = state.piece
    assert piece
    if cause := piece.untransposable:
        state.feedback.say(f"{cause[0].upper()}{cause[1:]}.", cues.REFUSED)
        return None
    names = piece.key_names
    above = [choice("Close", show, None), choice("Another key", _keys_menu, piece)]
    above.append(choice("Written for an instrument", _instruments_menu, piece))
    if piece.score.chords:
        above.append(choice("Capo, with the same shapes", _same_shapes_menu, piece))
        above.append(choice("Capo, with the same sound", _same_sound_menu, piece))
    above.append(_way_back(piece))
    steps = [choice(f"{label}: {names.with_shapes(n)}", _change, _moved(piece, n)) for n, label in _STEPS.items()]
    return Menu(f"Key: {names.sounding()}", (*above, *steps), selected=len(above))


def _way_back(piece: OpenPiece) -> Choice:
    """A player who goes back to the written key still holds the same instrument."""
    now = piece.score.key_choice
    name = piece.key_names.sounding(-now.semitones)
    if now.instrument and now.semitones:
        return choice(f"The written key: {name}", _change, KeyChoice(instrument=now.instrument))
    return choice(f"As written: {name}", _change, AS_WRITTEN)


def _moved(piece: OpenPiece, semitones: int) -> KeyChoice:
    """Notation may be up to an octave away. Chords have no octave, so theirs is the shorter way."""
    total = piece.score.key_choice.semitones + semitones
    farthest = _OCTAVE if piece.score.sheet.has_staves else _OCTAVE // 2
    while abs(total) > farthest:
        total += -_OCTAVE if total > 0 else _OCTAVE
    return replace(piece.score.key_choice, semitones=total)


def _keys_menu(_state: Controls, piece: OpenPiece) -> Menu:
    """Higher keys are higher in the list."""
    steps = [_OCTAVE, *_OTHER_KEYS, -_OCTAVE] if piece.score.sheet.has_staves else list(_OTHER_KEYS)
    now = piece.score.key_choice
    choices = [
        choice(
            f"{piece.key_names.with_shapes(n - now.semitones)}  ({signed(n) if n else 'as written'})",
            _change,
            replace(now, semitones=n),
        )
        for n in steps
    ]
    return _closable("Another key", choices, steps.index(now.semitones if now.semitones in steps else 0))


def _fret_name(fret: int) -> str:
    return f"Capo {fret}" if fret else "No capo"


def _with_capo(piece: OpenPiece, key: KeyChoice, fret: int) -> KeyChoice:
    """The chords of a chart are for a guitar or for a wind instrument, and not for both."""
    return replace(key, capo=fret, instrument=key.instrument if piece.score.sheet.has_staves else None)


def _same_sound_menu(_state: Controls, piece: OpenPiece) -> Menu:
    names, now = piece.key_names, piece.score.key_choice
    choices = [
        choice(f"{_fret_name(fret)}: {names.name(-fret)} shapes", _change, _with_capo(piece, now, fret))
        for fret in range(HIGHEST_FRET + 1)
    ]
    return _closable(f"Capo, to sound in {names.name()}", choices, names.capo % _OCTAVE)


def _same_shapes_menu(_state: Controls, piece: OpenPiece) -> Menu:
    names, choices = piece.key_names, []
    for fret in range(HIGHEST_FRET + 1):
        key = _with_capo(piece, _moved(piece, fret - names.capo), fret)
        choices.append(choice(f"{_fret_name(fret)}: sounds in {names.name(fret - names.capo)}", _change, key))
    return _closable(f"Capo, with {names.name(-names.capo)} shapes", choices, names.capo % _OCTAVE)


def _instruments_menu(_state: Controls, piece: OpenPiece) -> Menu:
    names, now = piece.key_names, replace(piece.score.key_choice, capo=None)
    choices = [choice("As the file has it", _change, replace(now, instrument=None))]
    for each in InstrumentKey:
        name = "Concert pitch" if each is InstrumentKey.CONCERT else f"{instrument_name(each)} instrument"
        label = f"{name}: written in {names.name(-each.transposition)}"
        choices.append(choice(label, _change, replace(now, instrument=each)))
    return _closable("Written for an instrument", choices, [None, *InstrumentKey].index(now.instrument))


def _closable(title: str, choices: list[Choice], selected: int) -> Menu:
    return Menu(title, (*choices, choice("Close", show, None)), selected)


def _change(state: Controls, key: KeyChoice) -> None:
    if state.piece:
        state.outbox.send(ChangeKey(replace(state.piece.as_it_stands, key=key), is_remembered=not state.sets.names_key))
