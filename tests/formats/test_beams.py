import re

import mido
import pytest
from lxml import etree

from leggio import load_score
from leggio_display.engraving.part_extraction import extract_part
from tests.support.notation import musicxml, part
from tests.support.songs import midi_file

SIGNS = {"begin": "[", "continue": "-", "end": "]", "forward hook": ">", "backward hook": "<", None: "."}


def beams(text, level=1):
    bars = etree.fromstring(extract_part(text.encode(), 0)).iter("measure")
    return "|".join("".join(SIGNS[n.findtext(f"beam[@number='{level}']")] for n in bar.iter("note")) for bar in bars)


def unbeamed(notes, time=(4, 4)):
    return re.sub("<beam.*?</beam>", "", musicxml(part(notes), time=time))


@pytest.mark.parametrize(
    ("time", "notes", "wanted"),
    [
        ((4, 4), "C5:1/2" + " D5" * 7, "[--][--]"),
        ((4, 4), "C5:1 D5:1/2 E5 F5 G5 A5:1/4 B5 A5:1/2", ".[][][-]"),
        ((4, 4), "C5:1/3 D5 E5 F5 G5 A5 r:1/2 C5 D5 E5", "[-][-]..[]"),
        ((3, 4), "C5:1/2" + " D5" * 5, "[][][]"),
        ((6, 8), "C5:1/2 | C5" + " D5" * 5 + "| C5:1 D5:1/2 E5 F5 G5", ".|[-][-]|..[-]"),
        ((3, 8), "C5:1/2 D5 E5", "[-]"),
        ((7, 8), "C5:1/2" + " D5" * 6, "[][][-]"),
        ((2, 2), "C5:1/2 D5 E5 F5 G5:1/4" + " A5" * 7, "[--][--][--]"),
        ((2, 4), "C5:1/2 D5 E5 | C5+E5 gB4 D5+F5 C5:1", ".[]|[..].."),
    ],
)
def test_beams_follow_the_metre(time, notes, wanted):
    assert beams(unbeamed(notes, time)) == wanted


def test_a_lone_sixteenth_has_a_hook():
    assert beams(unbeamed("C5:3/4 D5:1/4 E5 F5:3/4 G5:1/2 A5:1/4 B5 C5:1"), level=2) == ".<>..[]."


def test_a_part_with_beams_of_its_own_keeps_them():
    assert beams(musicxml(part("C5:1/2" + " D5" * 7))) == "[][][][]"


def test_a_midi_jig_is_beamed_in_threes(tmp_path):
    metre = mido.MetaMessage("time_signature", numerator=6, denominator=8)
    midi_file([(step / 4, 72 + step) for step in range(6)], [(0, metre)]).save(tmp_path / "jig.mid")
    assert beams(load_score(tmp_path / "jig.mid").sheet.musicxml.decode()).startswith("[-][-]")
