"""The menus of takes: the last one, and the list of all those of the piece."""

from collections.abc import Callable

from leggio.library.take_list import TakeSummary
from leggio_device.messages.events import TakesListed
from leggio_device.pieces.open_piece import OpenPiece
from leggio_device.stand import cues
from leggio_device.stand.controls import Controls
from leggio_device.stand.modes.menu import Menu, MenuOverlay, choice, make_menu, show
from leggio_device.stand.take_controls import TakeControls

_TAKES_IN_A_LIST = 10


def takes_menu(state: Controls) -> Menu:
    """Its items keep their places, so that it can be walked by ear."""
    takes = state.takes
    assert takes
    acts = [
        ("Stop", TakeControls.stop) if takes.playback else ("Hear the last take", TakeControls.hear),
        ("Take its star away" if takes.is_starred else "Star it", TakeControls.toggle_star),
        ("Discard it", TakeControls.discard),
        ("Hear it with the band", TakeControls.hear_grooved),
        ("Switch recording off" if takes.recorder.is_on else "Switch recording on", TakeControls.toggle_recording),
    ]
    if takes.discarded:
        acts.append(("Undo the discard", TakeControls.undo_discard))
    choices = [choice(label, Controls.with_takes, act) for label, act in acts]
    choices.insert(1, choice("All takes of this piece" if state.piece else "All free playing", _ask_for_list))
    return make_menu("Takes", choices)


def show_takes(state: Controls, listed: TakesListed) -> None:
    """Unless the player has gone on to something else."""
    if not (isinstance(state.overlay, MenuOverlay) and state.overlay.menu is _WAITING and listed.piece is state.piece):
        return
    state.overlay = MenuOverlay(state, _list_menu(state, listed.takes)) if listed.takes else None
    if listed.faults:
        state.feedback.warn(listed.faults[0])
    elif not listed.takes:
        state.feedback.say("There is no take of this yet.", cues.REFUSED)


_WAITING = make_menu("Reading the takes…", [])


def _ask_for_list(state: Controls) -> Menu:
    state.with_takes(TakeControls.ask_for_list)
    return _WAITING


def _list_menu(state: Controls, takes: list[TakeSummary]) -> Menu:
    """The newest are at hand, and the rest follow in ranges."""
    size = _TAKES_IN_A_LIST
    choices = [choice(_label(each, state.piece), _take_menu, each) for each in takes[:size]]
    older = takes[size:]
    while len(older) > size * _TAKES_IN_A_LIST:
        size *= _TAKES_IN_A_LIST
    for group in (older[start : start + size] for start in range(0, len(older), size)):
        stars = sum(each.is_starred for each in group)
        label = f"Takes {group[0].take.facts.number} to {group[-1].take.facts.number}"
        choices.append(choice(f"{label}   {stars} ★" if stars else label, _list_menu, group))
    return Menu("Takes, the newest first", (*choices, choice("Close", show, None)))


def _take_menu(state: Controls, listed: TakeSummary) -> Menu:
    acts: list[tuple[str, Callable[[TakeControls, TakeSummary], None]]] = [
        ("Hear it", TakeControls.hear_listed),
        ("Take its star away" if listed.is_starred else "Star it", TakeControls.toggle_star_of),
        ("Discard it", TakeControls.discard_listed),
        ("Hear it with the band", lambda takes, listed: takes.hear_listed(listed, is_grooved=True)),
    ]
    return make_menu(_label(listed, state.piece), [choice(label, _act, act, listed) for label, act in acts])


def _act(state: Controls, act: Callable[[TakeControls, TakeSummary], None], listed: TakeSummary) -> None:
    state.with_takes(lambda takes: act(takes, listed))


def _label(listed: TakeSummary, piece: OpenPiece | None) -> str:
    facts = listed.take.facts
    minutes, seconds = divmod(round(facts.length_s), 60)
    words = [f"{facts.number} ★" if listed.is_starred else str(facts.number), f"{minutes}:{seconds:02}"]
    if piece:
        words += [_extent(listed, piece), facts.part if facts.part != piece.part.name else ""]
    return " · ".join(filter(None, words))


def _extent(listed: TakeSummary, piece: OpenPiece) -> str:
    first, last, count = listed.first, listed.last, len(piece.places.lines)
    if not (piece.edition and listed.take.score and piece.edition.is_kept_as(listed.take.score)):
        return "another edition"
    if not first or not last:
        return ""
    if first.bar and last.bar:
        places = [first.bar - 1, last.bar - 1]
    else:
        written = [None if chord.is_implied else chord.written_index for chord in piece.score.chords]
        places = [written.index(each.chord_index) if each.chord_index in written else count for each in (first, last)]
    return piece.places.name(range(places[0], places[1] + 1)) if places[0] <= places[1] < count else ""
