"""Layers of one's own, and batch commands that make them."""

from dataclasses import dataclass

import pytest

from leggio import BatchCommand, Layer, LeggioError, load_layer, load_score, register_layer, save_layer
from tests.support.notation import musicxml, part

TUNE = musicxml(part("r:1 C4 D4+F4 E4 | G4:4"), part("C3:4 | D3", name="Cello"))


@register_layer
@dataclass
class Fingering(Layer):
    tag = "fingering"
    fingers: dict

    def write(self, document):
        for note, finger in self.fingers.items():
            document.add("finger", note, finger)

    @classmethod
    def read(cls, document):
        return cls({note: int(element.text) for element, note in document.find("finger")})


class FingerAll(BatchCommand):
    def add_options(self, parser):
        parser.add_argument("--finger", type=int)

    def run(self, score, path):
        return Fingering(dict.fromkeys(score.parts[0].notes, self.options.finger)) if self.options.finger else path.name


@pytest.fixture
def score_path(write):
    return write(TUNE, "scores/tune.musicxml")


@pytest.fixture
def layer(score_path):
    return Fingering({note: n for part in load_score(score_path).parts for n, note in enumerate(part.notes)})


@pytest.fixture
def saved(layer, score_path, tmp_path):
    save_layer(layer, tmp_path / "layer.xml", score_path=score_path)
    return tmp_path / "layer.xml"


@pytest.mark.parametrize("second_bar", ["2", "1", "it's"])
def test_it_comes_back_however_the_bars_are_numbered(layer, write, tmp_path, second_bar):
    path = write(TUNE.replace('measure number="2"', f'measure number="{second_bar}"'), "scores/tune.musicxml")
    save_layer(layer, tmp_path / "layer.xml", score_path=path)
    assert load_layer(tmp_path / "layer.xml") == layer


def test_a_pointer_to_a_rest_or_to_nothing_is_left_out_with_a_warning(saved, layer):
    saved.write_text(saved.read_text().replace("note[2]", "note[1]").replace("note[3]", "note[30]"))
    with pytest.warns(UserWarning, match="points at a rest|matches nothing") as caught:
        assert len(load_layer(saved).fingers) == len(layer.fingers) - 2
    assert len(caught) == 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('leggio:version="1"', 'leggio:version="2"', "it has version 2"),
        (">3<", ">three<", "the layer is damaged"),
        ("fingering", "bowing", "no layer is registered for <bowing>"),
        ("tune.musicxml", "gone.musicxml", "is not beside it"),
    ],
)
def test_a_layer_that_cannot_be_read(saved, old, new, message):
    saved.write_text(saved.read_text().replace(old, new))
    with pytest.raises(LeggioError, match=f"layer.xml: .*{message}"):
        load_layer(saved)


def test_it_replaces_no_score_and_points_at_no_other(layer, score_path, write, tmp_path):
    other = write(musicxml(part("B4:4")), "other.xml")
    for path in (score_path, other):
        before = path.read_bytes()
        with pytest.raises(LeggioError):
            save_layer(layer, path, score_path=score_path)
        assert path.read_bytes() == before
    with pytest.raises(LeggioError, match="Save it with its own score"):
        save_layer(layer, tmp_path / "layer.xml", score_path=other)


@pytest.mark.parametrize("tag", ["fingering", "deviation", "two words"])
def test_a_tag_that_is_taken_or_no_name(tag):
    with pytest.raises(LeggioError, match="tag"):
        register_layer(type("Rival", (Fingering,), {"tag": tag}))


def test_a_batch_skips_a_bad_score_and_goes_on(score_path, write, capsys):
    assert FingerAll().main([str(write("<score-partwise", "cut.musicxml")), str(score_path)]) == 1
    printed = capsys.readouterr()
    assert (printed.out, "cut.musicxml: the XML is damaged" in printed.err) == ("tune.musicxml\n", True)


def test_a_batch_saves_layers_and_none_over_another(score_path, write, tmp_path, capsys):
    namesake = write(musicxml(part("B4:4")), "elsewhere/tune.musicxml")
    assert FingerAll().main([str(score_path), str(namesake), "--finger", "2", "--into", str(tmp_path / "out")]) == 1
    assert list(load_layer(tmp_path / "out/tune.fingering.xml").fingers.values()) == [2] * 5
    assert "Rename one" in capsys.readouterr().err
