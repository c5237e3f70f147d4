"""One run's written notes and played keys, as the arrays that a method of matching works on."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from leggio.base.arrays import Floats, Ints
from leggio.performance.performance import KeyPress
from leggio.score.unrolled import PlayedNote

_OWN_CHANNEL_SHARE = 0.7


class NotesAndKeys:
    """`notes` are in order, and a unison is one of them.

    `key_quarters` is where the path puts each key. `is_followed` marks the notes of the hands that it heard.
    """

    def __init__(
        self,
        notes: Sequence[PlayedNote],
        keys: Sequence[KeyPress],
        key_quarters: Floats,
        is_followed: Sequence[bool] = (),
    ) -> None:
        self.notes, self._keys, self._key_quarters, self._is_followed = notes, keys, key_quarters, is_followed
        self.note_pitches: Ints = np.array([played.note.pitch for played in notes])
        self.note_quarters: Floats = np.array([played.played_quarter for played in notes]).round(6)
        self.is_grace = np.array([played.note.is_grace for played in notes])
        self.moment_quarters, self.note_moments = np.unique(self.note_quarters, return_inverse=True)
        self.key_pitches: Ints = np.array([key.pitch for key in keys])
        self.starts_s: Floats = np.array([key.start_s for key in keys])
        self.channels: Ints = np.array([key.channel for key in keys])
        last_moment = len(self.moment_quarters) - 1
        self.key_moments: Ints = np.searchsorted(self.moment_quarters, key_quarters - 1e-5).clip(max=last_moment)
        # A note can be paired only with a key of its own kind.
        self.note_kinds, self.key_kinds = self.note_pitches, self.key_pitches

    def followed(self) -> "NotesAndKeys":
        """Without the notes of a hand that is not playing."""
        if all(self._is_followed):
            return self
        return NotesAndKeys(list(compress(self.notes, self._is_followed)), self._keys, self._key_quarters)

    def tell_parts_by_channel(self, keys: Ints) -> bool:
        """Where the pairs in `keys` show parts on channels of their own, make their unisons different kinds."""
        parts = np.array([played.part for played in self.notes])
        counts = np.zeros((parts.max() + 1, self.channels.max() + 1))
        np.add.at(counts, (parts[keys >= 0], self.channels[keys[keys >= 0]]), 1)
        homes = counts.argmax(axis=1)
        if len(set(homes[parts].tolist())) < 2 or counts.max(axis=1).sum() < _OWN_CHANNEL_SHARE * counts.sum():
            return False
        self.note_kinds, self.key_kinds = self.note_pitches + 128 * homes[parts], self.key_pitches + 128 * self.channels
        return True
