from collections import namedtuple

import pytest

from leggio.accompany.attack_listener import AttackListener, AwaitedNote, Expectation
from leggio.accompany.cues import Arrival
from leggio.audio.own_sound import OwnSound
from tests.accompany.duo import blocks_of
from tests.support.wind import RATE_HZ

BEGUN_S = 0.5
Blown = namedtuple("Blown", "pitch")


def first_step_heard(pitch, after_s):
    """The player holds a C. A G is due after 1.5 s, and an E after 2 s."""
    listener = AttackListener(RATE_HZ, OwnSound())
    listener.expect(Expectation([AwaitedNote(1, [79], 1.5), AwaitedNote(2, [76], 2.0)], 0, 72, BEGUN_S))
    blocks = blocks_of([(BEGUN_S, 1.45, Blown(72)), (BEGUN_S + after_s, 0.15, Blown(pitch))])
    cues = (cue for block in blocks for cue in listener.hear(block.samples, block.end_s))
    return next((cue.step for cue in cues if isinstance(cue, Arrival)), None)


@pytest.mark.parametrize(("pitch", "after_s", "step"), [(79, 1.5, 1), (76, 2.0, 2)])
def test_it_hears_the_next_note_or_the_one_after(pitch, after_s, step):
    assert first_step_heard(pitch, after_s) == step


def test_the_note_after_next_is_not_heard_while_the_next_is_due():
    assert first_step_heard(76, 1.5) != 2
