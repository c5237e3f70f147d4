"""Deviation files as other programs write them. At 120 quarters a minute, a quarter is 0.5 s."""

import gzip
from pathlib import Path

import pytest

from tests.support.heard import Heard
from tests.support.notation import musicxml, part

TUNE = "C4:1 D4 r E4+G4 | F4:2~ F4:1 A4"
PITCHES = [60, 62, 64, 67, 65, 69]
STORED = Path(__file__).parents[1] / "stored"


def pointer(bar, note):
    return f"#xpointer(/score-partwise/part[@id='P0']/measure[@number='{bar}']/note[{note}])"


def entry(href, attack=0, release=0, dynamics=1, tag="note-deviation", kind="rate"):
    values = f'<attack>{attack}</attack><release>{release}</release><dynamics type="{kind}">{dynamics}</dynamics>'
    return f'<{tag} xlink:href="{href}">{values}<end-dynamics>1</end-dynamics></{tag}>'


def controls(bar, *placed):
    inner = "".join(f'<control beat="{beat}">{control}</control>' for beat, control in placed)
    return f'<measure number="{bar}">{inner}</measure>'


def deviation(tempos="", in_part="", notes="", extra="", attributes='target="tune.xml"'):
    return (
        f'<deviation {attributes} xmlns:xlink="http://www.w3.org/1999/xlink"><non-partwise>{tempos}</non-partwise>\n'
        f'<partwise><part id="P0">{in_part}</part></partwise>\n<notewise>{notes}</notewise>\n'
        f'<extra-notes><part id="P0">{extra}</part></extra-notes></deviation>'
    )


@pytest.fixture(autouse=True)
def _tune(write):
    write(musicxml(part(TUNE), tempo=60), "tune.xml")


@pytest.fixture
def hear(succeed, write, tmp_path):
    def play(text, *options, name="in.xml"):
        play.warnings = succeed("convert", write(text, name), tmp_path / "out.mid", *options).stderr
        return Heard.in_file(tmp_path / "out.mid")

    return play


def near(values):
    return pytest.approx(values, abs=0.001)


def test_with_no_entries_the_score_is_played_plain_and_its_tempo_mark_ignored(hear):
    heard = hear('<deviation target="tune.xml"/>')
    assert heard.pitches() == PITCHES
    assert heard.onsets_s() == near([0, 0.5, 1.5, 1.5, 2, 3.5])
    assert {note.velocity for note in heard.notes} == {100}


def test_a_tempo_deviation_lasts_to_the_next_whole_beat_and_does_not_compound(hear):
    slower = "<tempo-deviation>5E-1</tempo-deviation>"
    tempos = controls(1, (1, "<tempo>60</tempo>"), (1.5, slower), (2, slower))
    heard = hear(deviation(tempos, attributes='target="tune.xml" init-silence="2"'))
    assert heard.onsets_s() == near([2, 3.5, 6.5, 6.5, 7.5, 10.5])


def test_a_linear_curve_ramps_through_the_quarter_before(hear):
    heard = hear(deviation(controls(2, (1, '<tempo curve="linear">60</tempo>'))))
    ramp_s = 1 / 16 + sum(60 / (120 - 7.5 * step) / 8 for step in range(1, 8))
    assert heard.onsets_s()[3:] == near([1.5, 1.5 + ramp_s, 4.5 + ramp_s])


def test_a_chord_adds_to_its_members_offsets_and_multiplies_their_dynamics(hear):
    notes = entry(pointer(1, 4), 0.1, 0, 0.5, "chord-deviation") + entry(pointer(1, 5), 0.2, -0.2, 1.2)
    heard = hear(deviation(notes=notes))
    assert heard.note(64) == near((1.55, 2, 0, 64, 50))
    assert heard.note(67) == near((1.65, 1.9, 0, 67, 60))


def test_a_tie_is_one_note_and_a_missed_note_is_silent(hear):
    notes = entry(pointer(2, 1), release=-1) + entry(pointer(2, 2), 1, 1, 0.1)
    heard = hear(deviation(notes=f'{notes}<miss-note xlink:href="{pointer(1, 2)}"/>'))
    assert heard.pitches() == [60, 64, 67, 65, 69]
    assert heard.note(65) == near((2, 3, 0, 65, 100))


def test_base_dynamics_persist_and_scale_extra_notes(hear):
    extra = (
        '<measure number="2"><extra-note beat="2.5"><pitch><step>C</step><alter>1</alter><octave>5</octave></pitch>'
        "<duration>0.5</duration><dynamics>0.8</dynamics><end-dynamics>0.8</end-dynamics></extra-note></measure>"
    )
    notes = entry(pointer(1, 1), dynamics=0.57) + entry(pointer(2, 3), dynamics=0.2, kind="diff")
    heard = hear(deviation("", controls(1, (2, "<base-dynamics>0.5</base-dynamics>")), notes, extra))
    assert [note.velocity for note in heard.notes] == [57, 50, 50, 50, 50, 40, 30]
    assert heard.note(73)[:2] == near((2.75, 3))


def test_pedals(hear):
    pedals = ('action="on"', 'action="continue" depth="0.5"', 'action="off"', 'action="on" type="soft"')
    heard = hear(deviation(in_part=controls(1, *enumerate((f"<pedal {each}/>" for each in pedals), 1))))
    assert heard.curve(64) == [(0, 127), (0.5, 63), (1, 0)]
    assert heard.curve(67) == [(1.5, 127)]


def test_what_would_make_invalid_midi_is_brought_into_range(hear):
    heard = hear(deviation(notes=entry(pointer(1, 1), attack=-1, dynamics=2)))
    assert heard.onsets_s()[:2] == near([0, 1])
    assert heard.note(60).velocity == 127


def test_a_transposing_part_sounds_unless_the_toolkits_pitch_is_asked_for(hear, write):
    write(musicxml(part(TUNE, transpose=(-1, -2))), "tune.xml")
    assert hear(deviation()).pitches()[0] == 58
    assert hear(deviation(), "--written-pitch").pitches() == PITCHES


@pytest.mark.parametrize(
    "href",
    [
        "#xpointer(//part[@id='P0']//measure[@number='1']/note[2])",
        "#xpointer(/score-partwise/part[1]/measure[1]/note[2])",
    ],
)
def test_other_forms_of_pointer(hear, href):
    assert hear(deviation(notes=entry(href, dynamics=0.3))).note(62).velocity == 30


@pytest.mark.parametrize(
    ("href", "fault"),
    [
        (pointer(9, 1), "matches nothing"),
        (pointer(1, 6), "matches nothing"),
        (pointer(2, 0), "matches nothing"),
        ("#xpointer(//note[pitch/step='D'])", "is not a pointer"),
        ("#xpointer(//note)", "is not a pointer"),
    ],
)
def test_a_pointer_that_names_no_note_is_reported_and_not_run(hear, href, fault):
    assert hear(deviation(notes=f'<miss-note xlink:href="{href}"/>')).pitches() == PITCHES
    assert "line 3" in hear.warnings
    assert fault in hear.warnings


def test_gzip_and_a_target_with_another_machines_folder(hear):
    text = deviation(attributes='target="C:\\scores\\tune.xml"')
    assert hear(gzip.compress(text.encode()), name="in.xml.gz").pitches() == PITCHES


def test_a_score_that_has_moved(hear, refusal, write, tmp_path):
    text = deviation(attributes='target="gone.xml"')
    assert "gone.xml, is not beside it" in refusal("convert", write(text, "in.xml"), tmp_path / "out.mid")
    assert hear(text, "--score", tmp_path / "tune.xml").pitches() == PITCHES


def test_the_first_version_is_still_read(hear):
    heard = hear((STORED / "deviation-1.xml").read_text())
    assert heard.pitches() == [60, 63, 64, 67, 65, 69]
    assert heard.onsets_s() == near([1, 1.6, 2.8, 2.83, 3.4, 5.2])
    assert [value for control in (64, 2) for _, value in heard.curve(control)] == [127, 0, 90]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (deviation(notes=entry(pointer(1, 1), attack="0,5")), "line 3: <note-deviation> has '0,5' where a number"),
        (deviation(notes=entry(pointer(1, 1), dynamics="NaN")), "has 'NaN'"),
        (deviation(controls(1, (1, "<tempo>0</tempo>"))), "line 1: <tempo> has '0'"),
        (deviation(in_part=controls(1, (1, "<pedal/>"))), "needs an action"),
        (deviation()[:90], "damaged or cut off"),
        (deviation(attributes=""), "does not name its score"),
        (deviation(attributes='target="tune.xml" xmlns:l="urn:leggio:crestmuse" l:version="2"'), "it has version 2"),
        ("<svg/>", "XML of another kind"),
        ("", "the file is empty"),
    ],
)
def test_bad_files(refusal, write, tmp_path, text, message):
    said = refusal("convert", write(text, "in.xml"), write(b"kept", "out.mid"))
    assert f"{tmp_path / 'in.xml'}: " in said
    assert message in said
