"""A take becomes a deviation file and comes back whole, through Leggio and a reader with the toolkit's rules."""

import random

import mido
import pytest
from lxml import etree

from leggio import load_score
from leggio.crestmuse import document
from tests.align.playing import Take, piano_staves, random_bars, save_midi
from tests.crestmuse.toolkit import notes_in, rendered, worst_error_s
from tests.support.heard import Heard
from tests.support.notation import musicxml, part

BARS = random_bars(6, seed=3, notes=4)
STRAIGHT = musicxml(part(" | ".join(BARS)))
REPEATED = musicxml(part("@[ {} | {} | @1 {} @] | @2 {} @. @fine | {} | {} @dc".format(*BARS)))
SCORES = {
    "piano": musicxml(part(*piano_staves(6))),
    "repeats": REPEATED,
    "upbeat, ties and grace notes": musicxml(part("G4:1 | C5:2~ C5:1 gE5 D5 | E5+G5:3~ E5+G5:1~ | E5+G5:2 F5:1 B4")),
    "a tie into a repeat": musicxml(part(f"@[ {BARS[0]} | A4:1 B4 C5:2~ @] | C5:1 E5 G5 F5")),
    "six-eight": musicxml(part("C5:1/2 D5 E5 G5 F5 D5 | B4:3/2 G4:1/2 A4 B4 | C5:3"), time=(6, 8)),
    "clarinet and cello": musicxml(
        part(" | ".join(BARS), transpose=(-1, -2)), part(" | ".join(random_bars(6, 1, 0, 12, 2)), name="Cello")
    ),
    "bar numbers that recur": STRAIGHT.replace('number="3"', 'number="1"').replace('number="4"', 'number="X1"'),
    "a short last voice": musicxml(part(" | ".join(BARS[:3]), "C3:4 | D3:2 | E3:4")),
    "a backup across the bar line": musicxml(part(*piano_staves(4))).replace(">96</duration></b", ">99</duration></b"),
}


def saved(take, path, more=()):
    chance, timed = random.Random(0), list(more)
    for key in take.performance.notes:
        note = {"note": key.pitch, "channel": key.channel}
        timed.append((key.start_s, mido.Message("note_on", velocity=chance.randint(1, 127), **note)))
        timed.append((key.end_s, mido.Message("note_off", **note)))
    return save_midi(path, timed)


@pytest.fixture
def there_and_back(succeed, tmp_path):
    def check(score, take):
        before, layer, back = score.read_bytes(), tmp_path / "take.xml", tmp_path / "back.mid"
        succeed("align", score, take, "-o", layer)
        succeed("convert", layer, back)
        assert worst_error_s(notes_in(back), notes_in(take)) < 0.002
        assert worst_error_s(rendered(layer), notes_in(take)) < 0.002
        assert score.read_bytes() == before
        return etree.parse(layer).getroot()

    return check


@pytest.mark.parametrize("name", SCORES)
def test_a_clean_take_is_all_note_deviations(there_and_back, write, tmp_path, name):
    path = write(SCORES[name], "score.xml")
    take = Take(score := load_score(path)).play(parts=range(len(score.parts)))
    root = there_and_back(path, saved(take, tmp_path / "take.mid"))
    assert len(root.findall("notewise/note-deviation")) == len(take.performance.notes)
    assert max(abs(float(attack.text)) for attack in root.iter("attack")) < 0.25  # the tempo carries the rubato


def test_a_straight_take_points_at_the_users_own_score(there_and_back, write, tmp_path):
    path = write(STRAIGHT, "score.xml")
    assert there_and_back(path, Take(load_score(path)).play().save(tmp_path / "take.mid")).get("target") == "score.xml"


def test_each_way_through_the_repeats_has_its_own_written_out_score(there_and_back, write, tmp_path):
    path, orders = write(REPEATED, "score.xml"), ([0, 1, 2, 0, 1, 3, 4, 5, 0, 1, 3], [0, 1, 3, 4, 5])
    takes = [Take(load_score(path)).play(order).save(tmp_path / f"{len(order)}.mid") for order in orders]
    copies = [tmp_path / there_and_back(path, take).get("target") for take in takes]
    assert [len(load_score(copy).bars) for copy in copies] == [11, 5]
    assert not etree.parse(copies[0]).xpath("//repeat | //ending | //sound[@dacapo]")


def test_practice_with_wrong_notes_a_long_stop_and_playing_before_and_after(there_and_back, write, tmp_path):
    path = write(SCORES["piano"], "score.xml")
    take = Take(load_score(path)).add(21, 0).add(108, 0.3)
    take.play(
        range(4),
        keep=lambda note: note.played_quarter != 4.5,
        change=lambda note, key: key._replace(pitch=key.pitch + (note.played_quarter == 2.5)),
    )
    take.play(range(2, 6), pause_s=600).add(22, take.end_s + 90)
    root = there_and_back(path, saved(take, tmp_path / "take.mid"))
    assert (len(root.findall(".//miss-note")), len(root.findall(".//extra-note"))) == (2, 4)


def test_releases_pedals_and_breath_come_back(there_and_back, write, tmp_path):
    path = write(STRAIGHT, "score.xml")
    moves = [(0.2, 64, 127), (2.0, 64, 63), (2.5, 64, 64), (3.0, 64, 0), (4.0, 67, 127), (5.0, 2, 80), (20.0, 67, 0)]
    more = [(at_s, mido.Message("control_change", control=number, value=value)) for at_s, number, value in moves]
    take = saved(
        Take(load_score(path)).play(change=lambda _, k: k._replace(end_s=k.end_s - 0.1)), tmp_path / "t.mid", more
    )
    there_and_back(path, take)
    back = Heard.in_file(tmp_path / "back.mid")
    assert [(round(at_s, 2), m.control, m.value) for at_s, m in back.timed if m.is_cc()] == moves
    assert [n.end_s for n in back.notes] == pytest.approx([n.end_s for n in Heard.in_file(take).notes], abs=0.002)


def test_a_midi_file_as_the_score(there_and_back, succeed, write, tmp_path):
    path = write(STRAIGHT, "score.xml")
    succeed("convert", path, tmp_path / "score.mid")
    there_and_back(tmp_path / "score.mid", saved(Take(load_score(path)).play(), tmp_path / "take.mid"))


def test_no_score_is_written_over(refusal, write, tmp_path):
    path, other = write(STRAIGHT, "score.xml"), write(REPEATED, "other.xml")
    take = Take(load_score(path)).play().save(tmp_path / "take.mid")
    assert "score.xml" in refusal("align", path, take, "-o", path)
    assert "it is a score" in refusal("align", path, take, "-o", other)
    assert "End it in .xml" in refusal("align", path, take, "-o", tmp_path / "take.csv")
    assert "folder does not exist" in refusal("align", path, take, "-o", tmp_path / "nowhere/take.xml")


@pytest.mark.parametrize("score", [STRAIGHT, REPEATED], ids=["straight", "written out"])
def test_nothing_is_written_that_is_too_large_to_read(refusal, write, tmp_path, monkeypatch, score):
    path = write(score, "score.xml")
    take = Take(load_score(path)).play().save(tmp_path / "take.mid")
    monkeypatch.setattr(document, "LARGEST_BYTES", 1000)
    assert "could not be read again" in refusal("align", path, take, "-o", tmp_path / "take.xml")
