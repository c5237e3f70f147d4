"""Says when a step that the follower has heard on keys really falls."""

import math

from leggio.accompany.arrangement import struck_pitches
from leggio.accompany.cues import Arrival, LettingGo
from leggio.follow.sequence import EventSequence
from leggio.follow.tracking.observation import SoundingStep
from leggio.score.order import Step

_STRUCK_AGAIN_S = 0.6
_ROLLED_S = 0.035
_MOST_THIN_CHORDS = 2  # in a row, after which the player is taken to leave notes out


class KeyArrivals:
    """It is after its grace notes, in the middle of a chord, and near the top of one that is rolled."""

    def __init__(self, solo: EventSequence) -> None:
        self._solo, self._thin_count = solo, 0
        self._struck_s: dict[int, float] = {}
        self._begun: Arrival | None = None
        self._is_told = False
        self._tops: dict[int, Step] = {}  # the keys that are down as the top note of a step

    def release(self, pitch: int, time_s: float) -> LettingGo | None:
        return None if (step := self._tops.pop(pitch, None)) is None else LettingGo(step, time_s)

    def forget(self) -> None:
        self._begun = None

    def hear(self, pitch: int, time_s: float, sounding: SoundingStep | None) -> Arrival | None:
        self._struck_s[pitch] = time_s
        if not sounding or not (pitches := set(struck_pitches(event := self._solo[sounding.step]))):
            return None
        begun, onset_s = self._begun, time_s - sounding.age_s
        if not begun or begun.step != sounding.step or onset_s > begun.onset_s + _STRUCK_AGAIN_S:
            if begun and len(set(struck_pitches(self._solo[begun.step]))) > 2:
                self._thin_count = self._thin_count + 1 if self._is_thin(begun) else 0
            self._begun, self._is_told = Arrival(sounding.step, onset_s), False
        if pitch == max(pitches):
            self._tops[pitch] = sounding.step
        times_s = sorted(at_s for each in pitches if (at_s := self._struck_s.get(each, -math.inf)) >= onset_s - 1e-3)
        is_rolled = len(times_s) > 1 and times_s[-1] - times_s[0] > _ROLLED_S
        needed = 1 if self._thin_count >= _MOST_THIN_CHORDS else len(pitches) - 1 if is_rolled else len(pitches) / 2
        is_wrong = not times_s and all(note.pitch != pitch for note in event.notes)
        if self._is_told or not (is_wrong or len(times_s) >= needed):
            return None
        self._is_told = True
        return Arrival(sounding.step, times_s[-1] if times_s else onset_s, sounding.is_as_written)

    def _is_thin(self, chord: Arrival) -> bool:
        pitches = set(struck_pitches(self._solo[chord.step]))
        return 2 * sum(self._struck_s.get(pitch, -math.inf) >= chord.onset_s - 1e-3 for pitch in pitches) < len(pitches)
