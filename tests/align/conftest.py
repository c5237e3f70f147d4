import pytest

from leggio import load_score
from tests.align.playing import piano_staves
from tests.support.notation import musicxml, part


@pytest.fixture
def notated(write):
    return lambda *parts: load_score(write(musicxml(*parts), "score.musicxml"))


@pytest.fixture
def piano(notated):
    return notated(part(*piano_staves(24), name="Piano"))
