"""Says when to listen for the next piece of a set, and goes on to it when it is heard."""

import math

from leggio.follow.paging.navigator import Navigator
from leggio_device.messages.commands import NextPiece
from leggio_device.messages.events import NextPieceHeard
from leggio_device.stand.controls import Controls

_ENDING_SHARE = 0.8  # of a piece, after which it may end at any time: players leave out repeats and last choruses
_AFTER_ENDING_S = 60.0  # the new piece may be taken for an earlier part of the old one at first
_AFTER_UNDO_S = 60.0


class SetFollowing:
    def __init__(self, state: Controls) -> None:
        self._state = state
        self._ended: tuple[Navigator, int] | None = (
            None  # with its count of moves, so that a turn by foot ends the wait
        )
        self._ended_s = -math.inf

    def listened_for(self) -> NextPiece | None:
        state, piece, following = self._state, self._state.piece, self._state.sets.next_piece
        if not piece or not following or not following.can_listen or piece.request.loop:
            return None
        here, now_s = piece.navigator, state.outbox.now_s
        if _is_ending(here):
            self._ended, self._ended_s = (here, here.move_count), now_s
        has_ended = self._ended == (here, here.move_count) and now_s - self._ended_s < _AFTER_ENDING_S
        if not has_ended or now_s - state.sets.undone_s < _AFTER_UNDO_S:
            return None
        return NextPiece(following.navigator.sequence, following.navigator.move_count)

    def go_on(self, heard: NextPieceHeard) -> None:
        state, following, awaited = self._state, self._state.sets.next_piece, self.listened_for()
        is_free = state.transport.follows_player and not state.overlay
        if not (following and awaited and awaited.sequence is heard.sequence and is_free):
            return
        recorder = state.takes.recorder if state.takes else None
        if recorder:
            recorder.cut(heard.start_s, following)
        state.sets.go_on()
        for estimate in heard.estimates:
            following.navigator.follow([estimate])
            if recorder:
                recorder.note_place(estimate.time_s, by_foot=False)
        following.navigator.forget_turns()  # so that one undo returns to the piece before


def _is_ending(here: Navigator) -> bool:
    sequence, step = here.sequence, min(here.step, len(here.sequence) - 1)
    is_late = step + 1 > _ENDING_SHARE * len(sequence)
    return is_late or sequence.order[step] + 1 > _ENDING_SHARE * len(sequence.events)
