from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leggio import load_score
from leggio.expression.interpretation import Interpretation
from leggio.expression.markings import PUBLISHED, find_marking
from leggio.expression.phrasing import Phrasing
from leggio.expression.shaping import Plan, Shaping
from leggio_device.messages.orders import Load, Play, Stop
from leggio_device.pieces.sounds import Loop
from tests.support.heard import largo
from tests.support.notation import musicxml, part
from tests.support.simulated_sound import SimulatedSound


@cache
def phrasing(text=None):
    with TemporaryDirectory() as folder:
        (path := Path(folder) / "tune.musicxml").write_text(text or largo(208, accompanied=True))
        return Phrasing(load_score(path), 0, PUBLISHED)


def plan(marking):
    arcs = phrasing().plan(Interpretation(proposes=True)).arcs
    return Plan(tuple(arc._replace(marking=marking) for arc in arcs))


def start(order, text=None):
    sound = SimulatedSound()
    sound.obey(Load(phrasing(text).sequence), 0.0)
    sound.obey(order, 0.0)
    return sound


def test_every_note_leaves_when_the_exported_file_has_it():
    order = Play(1, 0.0, plan(find_marking(PUBLISHED, "maestoso")), speed=0.5)
    sound = start(order)
    sound.run(60)
    shaping = Shaping(phrasing().sequence, order.plan)
    wanted_s = [2 * shaping.heard_s(tone.start) for tone in phrasing().sequence.tones if tone.channel == 0]
    assert np.diff(sound.heard.onsets_s()) == pytest.approx(np.diff(wanted_s))
    assert max(value for _, value in sound.heard.curve()) == 114


_CHANGES = st.one_of(
    st.fixed_dictionaries({"plan": st.sampled_from(PUBLISHED).map(plan) | st.just(Plan())}),
    st.fixed_dictionaries({"speed": st.floats(0.3, 2)}),
)
_WILD_CHANGES = st.one_of(
    _CHANGES,
    st.fixed_dictionaries({"silent_parts": st.frozensets(st.integers(0, 1))}),
    st.fixed_dictionaries({"loop": st.none() | st.builds(Loop, st.floats(0, 2), st.floats(2.5, 6), st.floats(0, 1))}),
    st.fixed_dictionaries({"number": st.integers(1, 9), "from_s": st.floats(0, 6)}),
)


def play_through(changes):
    order, now_s = Play(1, 0.0), 0.0
    sound = start(order)
    for wait_s, change in changes:
        order, now_s = replace(order, **change), now_s + wait_s
        sound.obey(order, now_s)
    return sound, now_s


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.lists(st.tuples(st.floats(0, 0.3), _CHANGES), max_size=8))
def test_changing_the_marking_or_the_speed_loses_no_note_and_never_jumps(changes):
    sound, _ = play_through(changes)
    sound.run(60)
    tones = [tone for tone in phrasing().sequence.tones if tone.channel == 0]
    assert sound.heard.pitches() == [tone.pitch for tone in tones]
    stretch = np.diff(sound.heard.onsets_s()) / np.diff([tone.start for tone in tones])
    assert stretch.min() > 0.85 / 2
    assert stretch.max() < 1.2 / 0.3


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.tuples(st.floats(0, 2), _WILD_CHANGES), max_size=8))
def test_no_change_doubles_a_note_or_leaves_one_sounding(changes):
    sound, now_s = play_through(changes)
    sound.obey(Stop(), now_s + 1.3)
    assert all(note.end_s <= now_s + 1.3 for note in sound.heard.notes)


def test_a_new_marking_glides_in_within_a_tenth_of_a_second():
    sound = start(Play(1, 0.0, plan(find_marking(PUBLISHED, "tranquillo"))))
    sound.obey(Play(1, 0.0, plan(find_marking(PUBLISHED, "appassionato"))), 2.92)  # as a long note begins
    sound.obey(Stop(), 3.1)
    values = [value for at_s, value in sound.heard.curve() if at_s > 2.8]
    assert sound.heard.value_at(2.91) < 70 < 85 < sound.heard.value_at(3.02)
    assert max(abs(later - earlier) for earlier, later in pairwise(values)) <= 8


def test_stopping_lifts_the_pedal():
    sound = start(Play(1, 0.0), musicxml(part("@_ C4:1 D4 E4 F4 | G4:2 @^ G4", name="Piano")))
    sound.obey(Stop(), 1.0)
    assert [value for _, value in sound.heard.curve(64)][-2:] == [127, 0]
