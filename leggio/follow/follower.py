"""The follower as the stand uses it: sound, keys and pedals in, a position out."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum

from leggio.arrays import Samples
from leggio.follow.beat_chroma import BeatChromaListener, BeatKeyListener
from leggio.follow.chord_table import ChordTable
from leggio.follow.chords_from_audio import AudioChordListener
from leggio.follow.chords_from_keys import KeyChordListener
from leggio.follow.dp_matcher import DpMatcher
from leggio.follow.evidence import AudioListener, Evidence, KeyListener, Locator
from leggio.follow.route import Route, chord_route
from leggio.follow.tracker import Tracker
from leggio.follow.turning import PageTurner
from leggio.score.model import Score
from leggio.score.order import DEFAULT_TEMPO_QPM, Step
from leggio.score.pages import Pages, paginate
from leggio.score.sheet import PageImages

METHODS = ("tracker", "dp")
_KEYS_OUTRANK_AUDIO_S = 4.0
_LARGEST_CLOCK_SLIP_S = 0.5


class State(StrEnum):
    LISTENING = "listening"
    UNSURE = "unsure"
    PAUSED = "paused"


@dataclass(frozen=True, slots=True)
class Position:
    page: int  # from 0; during a half-page turn, the new one
    chord: int | None  # an index into `Score.chords`; None if the score has none
    state: State
    next_chord: int | None = None
    page_ahead: int | None = None  # the page after the one being played, in playing order
    chord_ahead: int | None = None  # where that page is entered
    is_half_turned: bool = False


@dataclass(frozen=True, slots=True)
class _Method:
    locator: Locator
    keys: KeyListener
    make_audio_listener: Callable[[float], AudioListener]


class Follower:
    """Follows one score. All times are seconds on one monotonic clock."""

    def __init__(self, score: Score, pages: Pages | None = None, method: str = "tracker") -> None:
        if method not in METHODS:
            raise ValueError(f"method must be one of {METHODS}, not {method!r}")
        self._score, self._pages = score, pages or paginate(score)
        self._route = chord_route(score, self._pages)
        self._turner = PageTurner(self._route, self._pages)
        self._method = _make_method(method, score, self._route) if len(self._route) else None
        self._is_paused = False
        self._audio: AudioListener | None = None
        self._audio_rate_hz = self._audio_start_s = self._audio_length_s = 0.0
        self._last_key_s = -math.inf

    @property
    def position(self) -> Position:
        turner = self._turner
        chords: list[int | None] = [*self._route.printed[turner.step : turner.step + 2], None, None]
        is_sure = not self._method or self._method.locator.is_sure
        state = State.PAUSED if self._is_paused else State.LISTENING if is_sure else State.UNSURE
        page_ahead, step_ahead = turner.ahead
        chord_ahead = None if step_ahead is None else self._route.printed[step_ahead]
        return Position(turner.page, chords[0], state, chords[1], page_ahead, chord_ahead, turner.is_half_turned)

    @property
    def can_undo(self) -> bool:
        return self._turner.can_undo

    def hear_audio(self, samples: Samples, sample_rate_hz: float, end_s: float) -> None:
        """Take the next block of mono samples, which ends at `end_s`."""
        if not self._method or self._is_paused:
            return
        if not self._audio or sample_rate_hz != self._audio_rate_hz:
            self._audio = self._method.make_audio_listener(sample_rate_hz)
            self._audio_rate_hz, self._audio_start_s, self._audio_length_s = sample_rate_hz, -math.inf, 0.0
        # Counted samples keep better time than arrivals do, until some are lost.
        self._audio_length_s += len(samples) / sample_rate_hz
        if abs(self._audio_start_s + self._audio_length_s - end_s) > _LARGEST_CLOCK_SLIP_S:
            self._audio_start_s = end_s - self._audio_length_s
        heard = [item.delayed(self._audio_start_s) for item in self._audio.hear(samples)]
        if end_s - self._last_key_s > _KEYS_OUTRANK_AUDIO_S:
            self._consider(self._method.locator, heard)

    def hear_key(self, pitch: int, time_s: float) -> None:
        """Take a key as it is struck, by its MIDI note number."""
        if self._method and not self._is_paused:
            self._last_key_s = time_s
            self._consider(self._method.locator, self._method.keys.hear(time_s, pitch))

    def forward(self, now_s: float) -> bool:
        return self._moved(self._turner.forward(now_s))

    def back(self, now_s: float) -> bool:
        return self._moved(self._turner.back(now_s))

    def undo(self, now_s: float) -> bool:
        return self._moved(self._turner.undo(now_s))

    def go_to_section(self, index: int, now_s: float) -> None:
        step = self._route.first_step_of(self._score.sections[index].first_chord)
        self._turner.go_to(self._pages.of_sections[index], None if step is None else Step(step), now_s)
        self._moved(True)

    def toggle_pause(self) -> None:
        self._is_paused = not self._is_paused
        self._moved(True)

    def _moved(self, has_moved: bool) -> bool:
        if has_moved and self._method:
            self._method.locator.move_to(self._turner.step)
        return has_moved

    def _consider(self, locator: Locator, heard: Iterable[Evidence]) -> None:
        for evidence in heard:
            before = locator.step
            locator.update(evidence)
            if locator.step != before:
                self._turner.follow(locator.step, evidence.time_s)


def _make_method(name: str, score: Score, route: Route) -> _Method:
    table = ChordTable(score, route)
    if name == "dp":
        beat_s = 60 / (score.tempo_qpm or DEFAULT_TEMPO_QPM)
        beats = score.sheet.beats_per_estimate if isinstance(score.sheet, PageImages) else 1.0
        return _Method(
            DpMatcher(score, route),
            BeatKeyListener(table, beats * beat_s),
            lambda rate_hz: BeatChromaListener(table, rate_hz, beat_s, beats),
        )
    without_capo = (-score.capo % 12,) if score.capo else ()
    return _Method(
        Tracker(route, without_capo), KeyChordListener(table), lambda rate_hz: AudioChordListener(table, rate_hz)
    )
