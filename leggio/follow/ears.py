"""Pairs each kind of input with its listener and a locator, for one course."""

from collections.abc import Callable
from typing import NamedTuple

from leggio.follow.beat_chroma import BeatChromaListener, BeatKeyListener
from leggio.follow.chord_table import ChordTable
from leggio.follow.chords_from_audio import AudioChordListener
from leggio.follow.chords_from_keys import KeyChordListener
from leggio.follow.course import Course
from leggio.follow.dp_matcher import DpMatcher
from leggio.follow.evidence import AudioListener, KeyListener, Locator
from leggio.follow.keys import KeysListener, hands_heard
from leggio.follow.melody import MelodyListener
from leggio.follow.route import Route
from leggio.follow.tracker import CHORDS, KEYS, MELODY, Tracker
from leggio.score.model import Part, Score
from leggio.score.order import DEFAULT_TEMPO_QPM
from leggio.score.pages import Pages
from leggio.score.sheet import PageImages


class Ears(NamedTuple):
    make_audio_listener: Callable[[float, float], AudioListener]  # from the sample rate and the pitch of A
    audio_locator: Locator
    key_listener: KeyListener
    key_locator: Locator


def ears_for_chords(score: Score, course: Course, pages: Pages) -> Ears:
    table, route = ChordTable(score, course), Route(course, pages)
    return Ears(
        lambda rate_hz, _: AudioChordListener(table, rate_hz),
        Tracker(route, CHORDS),
        KeyChordListener(table),
        Tracker(route, CHORDS),
    )


def ears_as_published(score: Score, course: Course) -> Ears:
    table, beat_s = ChordTable(score, course), 60 / (score.tempo_qpm or DEFAULT_TEMPO_QPM)
    beats = score.sheet.beats_per_estimate if isinstance(score.sheet, PageImages) else 1.0
    return Ears(
        lambda rate_hz, _: BeatChromaListener(table, rate_hz, beat_s, beats),
        DpMatcher(score, course),
        BeatKeyListener(table, beats * beat_s),
        DpMatcher(score, course),
    )


def ears_for_notes(part: Part, course: Course, pages: Pages) -> Ears:
    silent = [not stop.notes for stop in course.stops]
    # A long rest is one step to the tracker, which counts its way through the bars of it.
    distinct = [not (is_silent and index and silent[index - 1]) for index, is_silent in enumerate(silent)]
    return Ears(
        lambda rate_hz, a4_hz: MelodyListener(course, part, rate_hz, a4_hz),
        Tracker(Route(course, pages, heard=[distinct], silent=silent), MELODY),
        KeysListener(course, part),
        Tracker(Route(course, pages, heard=hands_heard(course, part)), KEYS),
    )
