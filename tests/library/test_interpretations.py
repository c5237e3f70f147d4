from dataclasses import replace
from pathlib import Path

import pytest

from leggio import LeggioError
from leggio.expression.history import History
from leggio.expression.interpretation import Interpretation
from leggio.expression.markings import Marking, read_markings
from leggio.library.interpretations import InterpretationFile
from leggio.library.places import layers_of
from leggio.library.shelf import find_pieces
from tests.support.heard import Heard, largo

STORED = Path(__file__).parents[1] / "stored"
VERSION_1 = (STORED / "interpretation-1.json").read_text()


@pytest.fixture
def saved(write):
    return lambda text=VERSION_1: InterpretationFile(write(text, "lib/tune.xml.leggio/interpretation.json").parent)


def test_version_1_opens_whole_and_is_written_back_the_same(saved):
    file = saved()
    history = file.load()
    assert (history.present.yields, history.present.phrases[0].marking.peak) == (True, 50)
    assert history.undone().undone().present == Interpretation()
    assert history.redone().present == replace(history.present, gives_back=True)
    assert file.save(history) is None
    assert file.path.read_text() == VERSION_1


def test_express_plays_what_is_saved_and_says_what_no_longer_fits(saved, command, write, tmp_path):
    saved()

    def peak(score):
        result = command("express", write(score, "lib/tune.xml"), "--saved", "-o", tmp_path / "out.mid")
        return max(value for _, value in Heard.in_file(tmp_path / "out.mid").curve()), "no longer fits" in result.stderr

    assert peak(largo(title="Corrected")) == (114, False)
    assert peak(largo().replace("<step>F</step>", "<step>G</step>", 1)) == (64, True)


@pytest.mark.parametrize(
    "damage",
    [
        ("}\n", ""),
        ('"version": 1', '"version": 2'),
        ("[2, 0.0", '["x", 0.0'),
        ('ance": ""', 'ance": "../x"'),
        ("50", "NaN"),
    ],
)
def test_a_file_that_cannot_be_read_is_reported_and_never_overwritten(saved, damage):
    file = saved(VERSION_1.replace(*damage))
    with pytest.raises(LeggioError, match=r"interpretation\.json"):
        file.load()
    assert file.save(History()).read_text() == VERSION_1.replace(*damage)
    assert file.load() == History()


def test_what_another_program_saved_meanwhile_is_kept(saved):
    file = saved()
    history = file.load()
    other = saved()
    other.save(other.load().undone())
    theirs = other.path.read_text()
    assert file.save(history.redone()).read_text() == theirs


def test_layers_lie_beside_a_score_in_the_library_and_are_not_pieces(write, tmp_path):
    library, inside = tmp_path / "lib", write("[C]a", "lib/song.cho")
    write("[G]b", "lib/song.cho.leggio/scores/old.cho")
    assert [piece.path for piece in find_pieces(library)] == [inside]
    same, other = write("[C]a", "a/song.cho"), write("[D]a", "b/song.cho")
    assert layers_of(inside, library) == layers_of(same, library) == library / "song.cho.leggio"
    assert layers_of(other, library).parent == library
    assert layers_of(other, library) != layers_of(inside, library)


def test_markings_of_version_1():
    markings = read_markings(STORED / "markings-1.toml")
    assert markings[1] == Marking("dolce", -12.5, 5, 7.5)
    assert markings[10:] == (Marking("morendo", -20, -5, 80), Marking("più mosso", 0, 0, -60))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[a]\nbase = 900", "from -127 to 127"),
        ("[a]\nbase = true", "Give a number"),
        ("[a]\nbse = 1", "Use base, peak"),
        ("base = 1", "under a heading"),
        ("[a]", "does nothing"),
        ("[plain]\nbase = 1", "cannot be named"),
        ("[con brio]", "TOML"),
        ("version = 2", "reads version 1"),
    ],
)
def test_faulty_markings_get_a_remedy(write, text, message):
    with pytest.raises(LeggioError, match=message):
        read_markings(write(text, "markings.toml"))
