"""Whatever the feet do, the stand stays whole, and undo takes back what they did last."""

import tempfile
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leggio_device.config.bindings import DEFAULT_BINDINGS
from leggio_device.config.settings import Settings
from leggio_display.layout.geometry import Geometry
from leggio_display.screen.painter import Painter
from tests.support.notation import musicxml, part
from tests.support.player import BACK, FORWARD, PLAY, UNDO, RecordedPlayer
from tests.support.songs import chart_text, midi_file, struck_keys

ONE_OF_EACH = sorted({action: name for name, action in DEFAULT_BINDINGS.items()}.values())
PRESSES = st.lists(
    st.sampled_from([*[(FORWARD,), (BACK,), (FORWARD, BACK)] * 5, *((name,) for name in ONE_OF_EACH), (), ()]),
    max_size=40,
)
PIECES = {
    "song.cho": chart_text(),
    "tune.musicxml": musicxml(part(" | ".join(["C4:1/2( D4 E4 F4 G4 A4 B4 C5 | C5:4)"] * 20))),
}


@pytest.mark.parametrize("name", PIECES)
@settings(max_examples=15, deadline=None, derandomize=True)
@given(presses=PRESSES, turn=st.sampled_from([FORWARD, BACK]))
def test_any_presses(name, presses, turn):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, name)).write_text(PIECES[name])
        with closing(RecordedPlayer(path, Settings(), path.parent)) as player:
            painter = Painter(Geometry())
            for pedals in presses:
                player.press(*pedals) if pedals else player.play_midi(midi_file(struck_keys("G C", chord_s=0.5)))
                player.settle()
                view = player.view
                assert 0 <= view.position.page < view.piece.pages.count
                assert not view.menu or 0 <= view.menu.selected < len(view.menu.labels)
                painter.paint(view)
            come_to_rest(player)
            player.sound.heard  # noqa: B018 - it insists that no note is doubled or left sounding

            before = place_of(player)
            player.press(turn)
            if place_of(player) != before:
                player.press(UNDO)
                assert place_of(player) == before
            if player.view.piece.score.sheet.has_staves:
                player.press(PLAY)
                player.settle()
                chosen = player.state.player.history.present
                player.press(turn)
                player.press(UNDO)
                assert player.state.player.history.present == chosen


def come_to_rest(player):
    while player.view.menu or player.view.dial:
        player.press(UNDO)
    if player.state.player:
        player.state.player.stop()
    player.state.takes.stop()
    player.wait(1)


def place_of(player):
    position = player.view.position
    return position.page, position.chord, position.bar
