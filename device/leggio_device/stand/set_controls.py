"""The set in progress: where in it the stand is, the pieces on either side, and the step from one to the next."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import NamedTuple

from leggio.library.set_lists import SetEntry, SetList
from leggio.score.order import Step
from leggio_device.config.bindings import Action
from leggio_device.config.memory import SetPlace
from leggio_device.messages.commands import LoadEntry, ReadSet
from leggio_device.messages.events import EntryLoaded, SetNews, SetRead
from leggio_device.pieces.open_piece import OpenPiece
from leggio_device.stand import cues
from leggio_device.stand.mode import DIRECTIONS
from leggio_device.stand.state import StandState
from leggio_display.view import SetView

_OPENING = "a piece of the set is being opened"
_SECOND_THOUGHT_S = 30.0  # for which back takes back a step forward, to the very page
_MOST_NAMED = 3  # of the pieces that are skipped


class _LeftPlace(NamedTuple):
    """Where a piece was left, for an undo."""

    number: int  # its index in the set
    step: Step
    page: int
    time_s: float


class _Crossing(NamedTuple):
    """It shows at once, but changes nothing until the press can no longer become one of both pedals."""

    wanted: int  # if that piece is missing, the nearest in the direction is taken
    direction: int = 1
    undone: _LeftPlace | None = None


def _listed(titles: list[str]) -> str:
    """Several are quoted, since a title may have a comma of its own."""
    if len(titles) == 1:
        return titles[0]
    names = [f"“{title}”" for title in titles[:_MOST_NAMED]]
    if others := titles[_MOST_NAMED:]:
        names.append(f"{len(others)} more")
    return f"{', '.join(names[:-1])} and {names[-1]}"


class SetControls:
    def __init__(self, state: StandState, begin: Callable[[OpenPiece], None]) -> None:
        self.set_list: SetList | None = None
        self.index = 0
        self.undone_s = -math.inf  # when a step to another piece was last taken back
        self._state, self._begin = state, begin
        self._is_on_stand = False  # whether the open piece is the one at `index`
        self._awaited: SetPlace | None = None  # from before a restart
        self._loaded: dict[int, EntryLoaded] = {}
        self._asked: dict[int, int] = {}  # the indices that are being loaded, by the number of the request
        self._request_numbers = count()
        self._faults: dict[int, str] = {}
        self._move: _Crossing | None = None
        self._departures: list[_LeftPlace] = []
        self._leaves_for: Path | None = None

    @property
    def place(self) -> SetPlace | None:
        return SetPlace(self.set_list.path, self.index) if self.set_list and self._is_on_stand else self._awaited

    @property
    def names_key(self) -> bool:
        """Whether the open piece's line has a key of its own. A change by foot then starts from the set's choice."""
        return bool(self.set_list and self._is_on_stand and self.set_list.entries[self.index].options.key)

    @property
    def arriving(self) -> OpenPiece | None:
        """The piece that shows in place of the open one."""
        return self._piece_at(self._target)

    @property
    def next_piece(self) -> OpenPiece | None:
        return self._piece_at(self._nearest(self.index + 1, 1)) if self._is_on_stand and not self._move else None

    @property
    def view(self) -> SetView | None:
        index = self._target if self.arriving else self.index if self._is_on_stand else None
        if not self.set_list or index is None:
            return None
        entries, following = self.set_list.entries, self._nearest(index + 1, 1)
        if following is None:
            return SetView(index + 1, len(entries), "")
        piece = self._piece_at(following)  # a list knows notation only by its file's name
        title = piece.score.title if piece else entries[following].title
        return SetView(index + 1, len(entries), title.replace("_", " "))

    def start(self, path: Path) -> None:
        self._state.outbox.send(ReadSet(path, is_starting=True))

    def return_to(self, place: SetPlace) -> None:
        """The piece itself is opened apart, and sooner."""
        self._awaited = place
        self.read_again()

    def read_again(self) -> None:
        if place := self.place:
            self._state.outbox.send(ReadSet(place.path))

    def leave(self) -> None:
        self.set_list, self._awaited, self._is_on_stand, self._move, self._departures = None, None, False, None, []
        self._forget_pieces()

    def leave_on_opening(self, path: Path) -> None:
        """A piece that is chosen from the library is outside the set, even if the set has it."""
        self._leaves_for = path

    def note_opened(self, piece: OpenPiece) -> None:
        """Call it before a piece that the set did not ask for begins."""
        present = self._state.piece
        if piece.request.path == self._leaves_for or (present and piece.home != present.home):
            self.leave()
        self._leaves_for, self._departures = None, []
        self._forget_pieces()  # their size may be out of date

    def go_to(self, index: int) -> None:
        self._move = _Crossing(index)

    def cross(self, action: Action) -> bool:
        """Call it before a turn. True if the press leads to another piece, or takes such a press back."""
        piece = self._state.piece
        if action is Action.UNDO and self._move and self._is_on_stand:
            self._move = None
            return True
        if not (piece and self._is_on_stand) or action is not Action.BACK or piece.request.loop:
            return False
        self._move = None  # one that still waits for its piece
        return piece.is_on_first_page and self._step(action)

    def cross_end(self, action: Action) -> bool:
        """Call it when the piece has nowhere to turn to. Likewise."""
        piece = self._state.piece
        if not (piece and self._is_on_stand):
            return False
        if action is Action.UNDO and self._departures:
            self._move = _Crossing(self._departures[-1].number, undone=self._departures[-1])
            return True
        return action is Action.FORWARD and not piece.request.loop and self._step(action)

    def why_not(self, action: Action) -> str:
        """What to say when a pedal leads nowhere. Empty unless the set is the reason."""
        piece = self._state.piece
        if not (self.set_list and self._is_on_stand and piece) or piece.request.loop or action is not Action.FORWARD:
            return ""
        return f"{self._skipped(range(self.index + 1, len(self.set_list.entries)))} This is the end of the set.".strip()

    def go_on(self) -> None:
        """To `next_piece`, at once."""
        self._move = _Crossing(self.index + 1)
        self.settle(may_arrive=True)

    def hear(self, news: SetNews) -> None:
        if isinstance(news, SetRead):
            self._take_list(news)
        elif (index := self._asked.pop(news.number, None)) is not None:
            if news.piece:
                self._loaded[index] = news
            else:
                self._faults[index] = news.remark

    def settle(self, *, may_arrive: bool) -> None:
        """Call it after every event. It completes a move, and has the pieces loaded that may be wanted next."""
        if not self.set_list:
            return
        if self._move and self._target is None:
            self._give_up(self._move, self.set_list)
        elif self._move and self.arriving and may_arrive:
            self._arrive(self._move)
        if self.set_list:
            self._load_neighbours(self.set_list)

    @property
    def _target(self) -> int | None:
        return self._nearest(self._move.wanted, self._move.direction) if self._move else None

    def _piece_at(self, index: int | None) -> OpenPiece | None:
        return self._loaded[index].piece if index in self._loaded else None

    def _nearest(self, index: int, direction: int) -> int | None:
        entries = self.set_list.entries if self.set_list else ()
        while 0 <= index < len(entries):
            if entries[index].path and index not in self._faults:
                return index
            index += direction
        return None

    def _step(self, action: Action) -> bool:
        direction = DIRECTIONS[action]
        if (target := self._nearest(self.index + direction, direction)) is None or not self.set_list:
            return False
        left = self._departures[-1] if self._departures else None
        if action is Action.BACK and left and left.number == target and self._is_recent(left):
            self._move = _Crossing(target, direction, undone=left)
        else:
            self._move = _Crossing(self.index + direction, direction)
        if target not in self._loaded:
            self._state.feedback.say(f"Opening {self.set_list.entries[target].title}…", topic=_OPENING)
        return True

    def _is_recent(self, left: _LeftPlace) -> bool:
        return self._state.outbox.now_s - left.time_s < _SECOND_THOUGHT_S

    def _give_up(self, move: _Crossing, set_list: SetList) -> None:
        end = len(set_list.entries) if move.direction > 0 else -1
        text = self._skipped(range(move.wanted, end, move.direction))
        self._state.feedback.warn(f"{text} The set has no further piece.", cues.REFUSED)
        self._move = None
        if not self._is_on_stand:
            self.leave()

    def _arrive(self, move: _Crossing) -> None:
        state, left, target = self._state, self._state.piece, self._target
        assert target is not None
        loaded, self._move = self._loaded[target], None
        assert loaded.piece
        if self._is_on_stand and target == self.index:
            return
        del self._loaded[target]
        if move.undone:
            self._departures.pop()
            self.undone_s = state.outbox.now_s
            loaded.piece.stand_at(move.undone.step, move.undone.page)
        elif left and self._is_on_stand:
            self._departures.append(
                _LeftPlace(self.index, left.navigator.step, left.navigator.position.page, state.outbox.now_s)
            )
        self._begin(loaded.piece)
        if left and self._is_on_stand and not left.request.loop:
            left.stand_at(Step(0), 0)
            self._loaded[self.index] = replace(loaded, piece=left, remark="")
        self.index, self._is_on_stand = target, True
        skipped = self._skipped(range(move.wanted, target, move.direction))
        if skipped:
            state.feedback.warn(f"{skipped} {loaded.remark}".strip())
        elif loaded.remark:
            state.feedback.say(loaded.remark)
        elif state.feedback.is_showing(_OPENING):
            state.feedback.say("")

    def _skipped(self, indices: range) -> str:
        entries = self.set_list.entries if self.set_list else ()
        absent = [entries[index] for index in indices if not entries[index].path]
        missing = [entry.title for entry in absent if not entry.is_ambiguous]
        sentences = [f"{_listed(missing)} {'are' if missing[1:] else 'is'} missing and skipped."] if missing else []
        sentences += [f"{entry.title} fits several pieces and is skipped." for entry in absent if entry.is_ambiguous]
        broken = [
            f"{entries[index].title} is skipped. {self._faults[index]}" for index in indices if index in self._faults
        ]
        return " ".join([*sentences, *broken])

    def _load_neighbours(self, set_list: SetList) -> None:
        """The piece before is let go once the first page is, to spare memory."""
        piece, wanted = self._state.piece, [self._target]
        if piece and self._is_on_stand:
            wanted.append(self._nearest(self.index + 1, 1))
        kept = {*wanted, self._nearest(self.index - 1, -1) if piece and not piece.navigator.position.page else None}
        for unwanted in self._loaded.keys() - kept:
            del self._loaded[unwanted]
        for index in wanted:
            if index is not None and index not in self._loaded and index not in self._asked.values():
                self._asked[number := next(self._request_numbers)] = index
                self._state.outbox.send(
                    LoadEntry(number, set_list.entries[index], piece.request.scale if piece else None)
                )

    def _forget_pieces(self) -> None:
        self._loaded, self._asked, self._faults = {}, {}, {}

    def _take_list(self, news: SetRead) -> None:
        place, piece, set_list = self.place, self._state.piece, news.set_list
        if not news.is_starting and (not place or place.path != news.path):
            return
        if not set_list:
            self._state.feedback.warn(news.fault, cues.REFUSED)
            self._awaited = None
            return
        if set_list == self.set_list and not news.is_starting:
            self._faults.clear()
            return
        self.leave()
        self.set_list = set_list
        if news.is_starting or not place:
            self._move = _Crossing(0)
        elif piece:
            self._find_place(set_list, piece, place.entry)
        else:
            self._move = _Crossing(min(place.entry, len(set_list.entries) - 1))

    def _find_place(self, set_list: SetList, piece: OpenPiece, earlier: int) -> None:
        """The list may have been changed. If it has lost the open piece, that stands in its old place for now."""
        entries = set_list.entries
        if found := [index for index, entry in enumerate(entries) if entry.path in (piece.home, piece.request.path)]:
            self.index = min(found, key=lambda index: abs(index - earlier))
        else:
            self.index = min(earlier, len(entries))
            added = SetEntry(piece.score.title, piece.home)
            self.set_list = replace(set_list, entries=(*entries[: self.index], added, *entries[self.index :]))
        self._is_on_stand = True
