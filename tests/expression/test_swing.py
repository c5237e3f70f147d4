import csv
import json

import pytest

from leggio.expression.phrasing import Phrasing
from leggio.formats.midi.reader import read_performance
from tests.support.notation import musicxml, part

SWING = "<sound><swing><first>{}</first><second>{}</second><swing-type>{}</swing-type></swing></sound>"
MARKS = {
    "p": SWING.format(2, 1, "eighth"),
    "f": SWING.format(3, 2, "16th"),
    "mf": "<sound><swing><straight/></swing></sound>",
}


def swung(*staves, **options):
    """Three dynamic marks stand in for the marks of swing."""
    text = musicxml(*(part(notes, name=f"Oboe {n}") for n, notes in enumerate(staves)), tempo=60, **options)
    for mark, sound in MARKS.items():
        text = text.replace(f"<dynamics><{mark}/></dynamics></direction-type>", f"<words/></direction-type>{sound}")
    return text


@pytest.mark.parametrize(
    ("notes", "time", "starts_s"),
    [
        ("@p C5:1/2 D5 E5 F5 | @mf G5 A5 B5:1", (2, 4), [0, 2 / 3, 1, 5 / 3, 2, 2.5, 3]),
        ("@p C5:1/2 | D5 E5:1 F5:1/2", (2, 4), [1 / 6, 0.5, 0.5 + 2 / 3, 0.5 + 5 / 3]),
        ("@p C5:1/3 D5 E5 F5:1/4 G5 A5 B5", (2, 4), [0, 1 / 3, 2 / 3, 1, 1.25, 1.5, 1.75]),
        ("@f C5:1/4 D5 E5 F5 G5:1/2 A5", (2, 4), [0, 0.3, 0.5, 0.8, 1, 1.5]),
        ("@[ C5:1/2 D5 | @p E5 F5 @]", (1, 4), [0, 0.5, 1, 5 / 3, 2, 2.5, 3, 11 / 3]),
        ("@p C5:1/2 D5 E5 F5 G5 A5", (6, 8), [0, 0.5, 1, 1.5, 2, 2.5]),
        ("@'Medium_Swing C5:1/2 D5 | @'straight_8ths E5 F5", (1, 4), [0, 2 / 3, 1, 1.5]),
        ("@'Swing_low C5:1/2 D5", (1, 4), [0, 0.5]),
    ],
)
def test_playback_swings(chart, notes, time, starts_s):
    tones = Phrasing(chart(swung(notes, time=time), "tune.xml"), 0).sequence.tones
    assert [tone.start for tone in tones] == pytest.approx(starts_s)
    assert [tone.end for tone in tones[:-1]] == pytest.approx(starts_s[1:])


TUNE = "@p " + " | ".join(
    ["C5:1/2 E5 G5 A5 Bb5 A5 G5 E5", "F5 A5 C6 D6 Eb6 D6 C6:1", "G5:1/2 B5:1 D6:1/2 F5 D5 B4 G4"] * 2
)


def test_a_swung_take_is_followed_and_aligned(write, command, tmp_path):
    score, take = write(swung(TUNE), "tune.xml"), tmp_path / "take.mid"
    command("express", score, "-o", take)
    keys = read_performance(take).notes
    assert keys[1].start_s - keys[0].start_s == pytest.approx(2 / 3, abs=0.01)
    lines = [json.loads(line) for line in command("follow", score, take, "--jsonl").stdout.splitlines()]
    assert (len({line["quarter"] for line in lines}), {line["state"] for line in lines}) == (len(keys), {"listening"})
    rows = csv.DictReader(command("align", score, take, "--csv").stdout.splitlines())
    assert [row["label"] for row in rows] == ["match"] * len(keys)


def test_the_band_joins_a_swung_performance_on_its_offbeats(chart, command, tmp_path):
    take = tmp_path / "take.mid"
    chart(swung(TUNE), "solo.xml")
    command("express", tmp_path / "solo.xml", "-o", take)
    band = " | ".join(["C3:1/2" + " G2" * 7] * 6)
    tones = Phrasing(chart(swung(TUNE, band), "duo.xml"), 0, performance=take).sequence.tones
    lead, bass = ([tone.start for tone in tones if tone.part == index][:8] for index in (0, 1))
    assert bass == pytest.approx(lead, abs=0.005)
