"""SCCXML and MIDI XML."""

import mido
import pytest
from lxml import etree
from mido import Message, MetaMessage

from tests.crestmuse.toolkit import notes_in
from tests.support.heard import Heard
from tests.support.notation import musicxml, part

CONDUCTOR = [
    MetaMessage("track_name", name="練習 <1>".encode().decode("latin-1")),
    MetaMessage("time_signature", numerator=6, denominator=8),
    MetaMessage("key_signature", key="Gm"),
    MetaMessage("set_tempo", tempo=612345),
    MetaMessage("marker", text="A & B", time=96),
    MetaMessage("set_tempo", tempo=400000, time=96),
    MetaMessage("sequencer_specific", data=(1, 2, 200)),
    MetaMessage("end_of_track", time=7),
]
PLAYED = [
    Message("sysex", data=(0x7E, 0x7F, 9, 1)),
    Message("program_change", channel=15, program=73),
    Message("note_on", channel=15, note=60, velocity=1),
    Message("control_change", channel=15, control=64, value=127, time=10),
    Message("pitchwheel", channel=15, pitch=-8000, time=10),
    Message("aftertouch", channel=15, value=5),
    Message("polytouch", channel=15, note=60, value=6),
    Message("note_off", channel=15, note=60, velocity=33, time=172),
    Message("note_on", channel=15, note=60, velocity=127),
    Message("note_on", channel=15, note=60, velocity=0, time=96),
    MetaMessage("end_of_track"),
]
SCC = """<scc division="480"><header><meta name="TEMPO" content="60" time="0"/></header>
<part serial="0" ch="2" pn="5" vol="90">{}</part></scc>"""
MIDI_XML = """<MIDIFile><Format>0</Format><TrackCount>1</TrackCount><TicksPerBeat>100</TicksPerBeat>
<TimestampType>{}</TimestampType><Track Number="1">{}</Track></MIDIFile>"""


def events(kind, *timed):
    return MIDI_XML.format(kind, "".join(f"<Event><{kind}>{at}</{kind}><{message}/></Event>" for at, message in timed))


@pytest.fixture
def song(tmp_path):
    mido.MidiFile(ticks_per_beat=96, tracks=[mido.MidiTrack(CONDUCTOR), mido.MidiTrack(PLAYED)]).save(
        tmp_path / "a.mid"
    )
    return tmp_path / "a.mid"


@pytest.mark.parametrize("name", ["a.midi.xml", "a.xml", "a.midi.xml.gz"])
def test_midi_xml_returns_every_byte(succeed, song, tmp_path, name):
    succeed("convert", song, tmp_path / name)
    succeed("convert", tmp_path / name, tmp_path / "back.mid")
    assert (tmp_path / "back.mid").read_bytes() == song.read_bytes()


def test_midi_xml_counts_channels_from_one_and_signs_its_keys(succeed, song, tmp_path):
    succeed("convert", song, tmp_path / "a.txt", "--to", "midi-xml")
    root = etree.parse(tmp_path / "a.txt")
    assert root.find(".//NoteOn").attrib == {"Channel": "16", "Note": "60", "Velocity": "1"}
    assert root.find(".//KeySignature").attrib == {"Fifths": "-2", "Mode": "1"}
    assert (root.findtext(".//TrackName"), root.find(".//PitchBendChange").get("Value")) == ("練習 <1>", "192")


def test_the_toolkits_slips_and_absolute_times_are_read(succeed, write, tmp_path):
    timed = (50, 'KeySignature Fifths="254" Mode="0"'), (80, 'ChannelKeyPresure Channel="1" Pressure="9"')
    succeed("convert", write(events("Absolute", *timed), "in.xml"), tmp_path / "out.mid")
    assert mido.MidiFile(tmp_path / "out.mid").tracks[0][:2] == [
        MetaMessage("key_signature", key="Bb", time=50),
        Message("aftertouch", value=9, time=30),
    ]


def test_scc_has_end_times_and_comes_back(succeed, song, tmp_path):
    succeed("convert", song, tmp_path / "a.scc.xml")
    root = etree.parse(tmp_path / "a.scc.xml")
    assert [(child.tag, child.text) for child in root.find("part[@ch='16']")] == [
        ("program", "0 0 73"),
        ("note", "0 192 60 1 33"),
        ("control", "10 10 64 127"),
        ("pitch-bend", "20 20 192"),
        ("note", "192 288 60 127 0"),
    ]
    assert root.find("header/meta[@name='KEY']").get("content") == "-2 minor"
    succeed("convert", tmp_path / "a.scc.xml", tmp_path / "back.mid")
    assert Heard.in_file(tmp_path / "back.mid").notes == [pytest.approx(note) for note in Heard.in_file(song).notes]


def test_a_parts_program_and_volume_are_played(succeed, write, tmp_path):
    succeed("convert", write(SCC.format("<note>480 720 64 80</note>"), "in.xml"), tmp_path / "out.mid")
    heard = Heard.in_file(tmp_path / "out.mid")
    assert (heard.notes, heard.curve(7, channel=1)) == ([(1, 1.5, 1, 64, 80)], [(0, 90)])
    assert [message.program for _, message in heard.timed if message.type == "program_change"] == [5]


def test_a_score_goes_through_every_format_in_turn(succeed, write, tmp_path):
    score = write(musicxml(part("@[ C4:1 D4 E4 F4 @] | G4 A4 B4 C5"), tempo=60), "score.musicxml")
    succeed("convert", score, tmp_path / "a.deviation.xml")
    succeed("convert", tmp_path / "a.deviation.xml", tmp_path / "b.scc.xml")
    succeed("convert", tmp_path / "b.scc.xml", tmp_path / "c.midi.xml")
    succeed("convert", tmp_path / "c.midi.xml", tmp_path / "d.xml", "--score", score)
    succeed("convert", tmp_path / "d.xml", tmp_path / "e.mid")
    notes = sorted(notes_in(tmp_path / "e.mid"), key=lambda note: note[1])
    assert [note[0] for note in notes] == [60, 62, 64, 65] * 2 + [67, 69, 71, 72]
    assert [note[1] - notes[0][1] for note in notes] == pytest.approx(range(12), abs=0.002)
    assert "(12 right)" in succeed("align", score, tmp_path / "b.scc.xml").stdout


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SCC.format("<note>0 480 60</note>"), "line 2: <note> needs 4 numbers, and has 3"),
        (SCC.format("<rest>0 480</rest>"), "<rest> does not belong"),
        (SCC.format("").replace("480", "0"), "<scc> has '0'"),
        (events("Delta", (0, 'NoteOn Channel="0" Note="60" Velocity="1"')), "<NoteOn> has '0' where a number from 1"),
        (events("Delta", (0, 'KeySignature Fifths="40" Mode="0"')), "<KeySignature> is damaged"),
        (events("Delta", (0, "Shout")), "is no message"),
        ("la la la", "in.xml: it is "),
    ],
)
def test_bad_files(refusal, write, tmp_path, text, message):
    assert message in refusal("convert", write(text, "in.xml"), tmp_path / "out.mid")


def test_what_cannot_be_made(refusal, song, tmp_path):
    assert "--score" in refusal("convert", song, tmp_path / "a.deviation.xml")
    assert "End it in .mid" in refusal("convert", song, tmp_path / "a.musicxml")
    assert "a.mid" in refusal("convert", song, song)


def test_a_score_of_slashes_has_nothing_to_play(refusal, write, tmp_path):
    score = write(musicxml(part("B4:4")).replace("<staff>", "<notehead>slash</notehead><staff>"), "slashes.musicxml")
    assert "slashes.musicxml: it has only slashes" in refusal("convert", score, tmp_path / "out.mid")
