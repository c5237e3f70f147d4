"""Pairs each kind of input with its listener and a locator, for one course."""

from collections.abc import Callable
from typing import NamedTuple

from leggio.follow.listeners.beat_chroma import BeatChromaListener, BeatKeyListener
from leggio.follow.listeners.chord_table import ChordTable
from leggio.follow.listeners.chords_from_audio import AudioChordListener
from leggio.follow.listeners.chords_from_keys import KeyChordListener
from leggio.follow.listeners.notes_from_audio import MelodyListener
from leggio.follow.listeners.notes_from_keys import KeysListener, hands_heard
from leggio.follow.sequence import EventSequence
from leggio.follow.tracking.dp_matcher import DpMatcher
from leggio.follow.tracking.observation import AudioListener, KeyListener, Locator
from leggio.follow.tracking.tracker import CHORDS, KEYS, MELODY, Tracker
from leggio.follow.tracking.transitions import TransitionModel
from leggio.score.model import Part, Score
from leggio.score.order import DEFAULT_TEMPO_QPM
from leggio.score.pages import Pages
from leggio.score.sheet import PageImages


class Ears(NamedTuple):
    make_audio_listener: Callable[[float, float], AudioListener]  # from the sample rate and the pitch of A
    audio_locator: Locator
    key_listener: KeyListener
    key_locator: Locator


def ears_for_chords(score: Score, course: EventSequence, pages: Pages) -> Ears:
    table, route = ChordTable(score, course), TransitionModel(course, pages)
    return Ears(
        lambda rate_hz, _: AudioChordListener(table, rate_hz),
        Tracker(route, CHORDS),
        KeyChordListener(table),
        Tracker(route, CHORDS),
    )


def ears_as_published(score: Score, course: EventSequence) -> Ears:
    table, beat_s = ChordTable(score, course), 60 / (score.tempo_qpm or DEFAULT_TEMPO_QPM)
    beats = score.sheet.beats_per_estimate if isinstance(score.sheet, PageImages) else 1.0
    return Ears(
        lambda rate_hz, _: BeatChromaListener(table, rate_hz, beat_s, beats),
        DpMatcher(score, course),
        BeatKeyListener(table, beats * beat_s),
        DpMatcher(score, course),
    )


def ears_for_notes(part: Part, course: EventSequence, pages: Pages) -> Ears:
    silent = [not stop.notes for stop in course.stops]
    # A long rest is one step to the tracker, which counts its way through the bars of it.
    distinct = [not (is_silent and index and silent[index - 1]) for index, is_silent in enumerate(silent)]
    return Ears(
        lambda rate_hz, a4_hz: MelodyListener(course, part, rate_hz, a4_hz),
        Tracker(TransitionModel(course, pages, heard=[distinct], silent=silent), MELODY),
        KeysListener(course, part),
        Tracker(TransitionModel(course, pages, heard=hands_heard(course, part)), KEYS),
    )
