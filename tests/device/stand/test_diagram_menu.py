import shutil
from contextlib import closing
from pathlib import Path

from leggio.score.shapes import Fretted
from leggio_device.config.memory import MemoryFile
from leggio_device.config.settings import Settings, load_settings
from leggio_device.messages.commands import Remember
from leggio_device.pieces.open_piece import PieceRequest
from tests.support.player import FORWARD, RecordedPlayer
from tests.support.songs import chart_text


def string_count(player):
    strip = player.view.piece.diagrams
    return strip and len(strip.diagrams[0].shape.frets)


def test_diagrams_are_chosen_by_foot_and_stay_for_the_next_piece_and_the_next_day(write):
    path, other = write(chart_text(), "library/a.cho"), write("[C]la [G]la", "library/b.cho")
    settings = Settings(library=path.parent)
    with closing(RecordedPlayer(path, settings, path.parent)) as player:
        player.press(FORWARD)
        chord = player.view.position.chord
        assert string_count(player) is None
        player.use_menu("Settings", "Chord diagrams", "Ukulele")
        player.settle()
        assert (string_count(player), player.view.position.chord) == (4, chord)
        player.state.open(PieceRequest(other))
        player.settle()
        assert (player.view.piece.score.title, string_count(player)) == ("b", 4)
        MemoryFile(settings).save(player.last(Remember).memory)
        assert MemoryFile(settings).memory.settings.screen_diagrams is Fretted.UKULELE
        player.use_menu("Settings", "Chord diagrams", "None")
        player.settle()
        assert string_count(player) is None


def test_switching_them_off_by_foot_overrules_the_settings(write, tmp_path):
    settings, faults = load_settings(write(f"library = '{tmp_path}'\n[screen]\ndiagrams = 'Guitar'", "settings.toml"))
    assert (settings.screen_diagrams, faults) == (Fretted.GUITAR, [])
    with closing(RecordedPlayer(write("[C]la [G]la"), settings, tmp_path)) as player:
        player.use_menu("Settings", "Chord diagrams", "None")
        MemoryFile(settings).save(player.last(Remember).memory)
    assert MemoryFile(settings).memory.settings.screen_diagrams is None


def test_the_stored_choice(tmp_path):
    (tmp_path / ".leggio").mkdir()
    shutil.copy(Path(__file__).parents[2] / "stored/stand-1-diagrams.json", tmp_path / ".leggio/stand.json")
    assert MemoryFile(Settings(library=tmp_path)).memory.settings.screen_diagrams is Fretted.UKULELE
