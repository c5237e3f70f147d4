"""Files as people and their programs save them. Each must give what the clean file gives."""

import json
import re
import struct
import unicodedata

import mido
import numpy as np
import pytest
import soundfile
import soxr
from PIL import Image

from leggio import load_performance, load_score
from leggio.library.shelf import find_pieces
from tests.support.guitar import Guitarist
from tests.support.notation import musicxml, part
from tests.support.songs import chart_text, midi_file

VERSE, CHORUS = "A[G]mazing [Em7]grace, how [D/F#]sweet", "[C]La [Bb]la"
INLINE = f"{{title: Café}}\n{{key: G}}\n{{capo: 2}}\n{{sov: Verse 1}}\n{VERSE}\n{{eov}}\n{{soc}}\n{CHORUS}\n{{eoc}}\n"
PLAIN = "Café\n\nCapo 2\n\n[Verse 1]\nG       Em7        D/F#\nAmazing grace, how sweet\n\n[Chorus]\nC  Bb\nLa la\n"
HEADER = "Café\nJohn Newton\nKey: G\nCapo: 2\nTempo: 90\nTime: 3/4\nFlow: V1 C\nCCLI: 22025"
ONSONG = f"{HEADER}\n\nVerse 1:\n{VERSE}\n\nChorus:\n{CHORUS}\n"
TUNE = musicxml(part("C4:1 D4 E4 F4 | G4:2 A4 | B4:4 | C5:4"), title="Café")
KEYS = [(0.5 * index, 60 + index % 5) for index in range(8)]


def wide(text, signs):
    return text.translate({ord(sign): ord(sign) + 0xFEE0 for sign in signs})


def with_wide_chords(text):
    return re.sub(r"\b(G|Em7|D/F#|C|Bb)(?=[] \n])", lambda match: wide(match[0], match[0]), text)


def gist(score):
    return score.title, score.capo, score.written_chords, [section.name for section in score.sections]


TYPINGS = {
    "as it is": str,
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: re.sub("  +|(?<=:) ", "\t", text),
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0"),
    "full-width spaces": lambda text: text.replace("  ", "\u3000").replace(" ", "\u3000"),
    "full-width chords": with_wide_chords,
    "full-width brackets": lambda text: wide(with_wide_chords(text), "[]{}:2"),
    "empty lines": lambda text: "\n\n" + text.replace("\n", "\n\n"),
    "spaces at the ends": lambda text: "".join(f"  {line} \t\n" for line in text.splitlines()),
    "upper-case directives": lambda text: re.sub(r"\{\w+|Capo|Key", lambda match: match[0].upper(), text),
    "decomposed": lambda text: unicodedata.normalize("NFD", text),
}


@pytest.mark.parametrize("typing", TYPINGS)
@pytest.mark.parametrize("text", [INLINE, PLAIN, ONSONG], ids=["ChordPro", "plain", "OnSong"])
def test_a_chart_however_it_was_typed(chart, text, typing):
    score = chart(TYPINGS[typing](text))
    assert gist(score) == ("Café", 2, gist(chart(INLINE))[2], ["Verse 1", "Chorus"])
    assert (list(score.written_chords), score.warnings) == (["G", "Em7", "D/F#", "C", "Bb"], ())


def test_double_spaced_chords_stay_over_their_words(chart):
    lines = chart(PLAIN.replace("\n", "\n\n")).sheet.lines
    assert [line.segments for line in lines] == [line.segments for line in chart(PLAIN).sheet.lines]


def test_onsong_s_header_is_read_and_not_sung(chart):
    score = chart(ONSONG, "song.onsong")
    assert (score.key, score.tempo_qpm, score.bar_quarters) == ("G", 90, 3)
    assert not [line for line in score.sheet.lines if line.kind.name == "WORDS" and ":" in line.segments[0].words]


@pytest.mark.parametrize("words", ["桜", "愛", "春の海", "さ", "東京", "ｻｸﾗ", "上を向いて", "夢", "風"])
def test_a_short_file_in_shift_jis(chart, words):
    assert chart(f"{{title: {words}}}\n[G]{words}".encode("cp932")).title == words


@pytest.mark.parametrize(
    "words", ["é", "Été", "L’été", "Für", "Größe", "Não", "“Hi”", "ça", "Æblet", "It’s", "Œuvre – 2"]
)
def test_a_short_file_in_windows_1252(chart, words):
    assert chart(f"{{title: {words}}}\n[G]{words}".encode("cp1252")).title == words


def test_every_suffix_in_any_case_is_a_piece_and_a_mac_s_litter_is_none(write):
    suffixes = [".cho", ".crd", ".chopro", ".chordpro", ".pro", ".onsong", ".txt", ".CHO", ".Txt"]
    for number, suffix in enumerate(suffixes):
        folder = write(INLINE, f"songs/{number}{suffix}").parent
        write(b"\0\5\26\7", f"songs/._{number}{suffix}")
    write(b"\0\0\0\1Bud1", "songs/.DS_Store")
    write(b"\0\5\26\7", "songs/__MACOSX/._0.cho")
    write(TUNE, "songs/tune.MUSICXML")
    assert [load_score(piece.path).title for piece in find_pieces(folder)] == ["Café"] * (len(suffixes) + 1)


def test_a_name_that_is_typed_composed_finds_the_file_from_a_mac(command, write, tmp_path):
    write(INLINE, unicodedata.normalize("NFD", "Études/ギター.cho"))
    assert "Café" in command("info", tmp_path / "Études/ギター.cho").stdout


def test_pages_go_by_their_numbers(tmp_path, write):
    names = ["page1.JPG", "Page2.jpg", "page10.jpeg"]
    for name in names:
        write(b"\0\5\26\7", f"Scan/._{name}")
        Image.new("L", (8, 8)).save(tmp_path / "Scan" / name, "JPEG")
    assert [path.name for path in load_score(tmp_path / "Scan").sheet.paths] == names


def declared(encoding):
    return TUNE.replace("UTF-8", encoding).encode(encoding)


DOCTYPE = (
    '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 3.0 Partwise//EN" "partwise.dtd">\n<score-partwise'
)
EXPORTS = {
    "UTF-16": declared("UTF-16"),
    "UTF-16 that says UTF-8": TUNE.encode("utf-16"),
    "UTF-8 that says UTF-16": TUNE.replace("UTF-8", "UTF-16").encode(),
    "UTF-16 without a mark": TUNE.replace("UTF-8", "UTF-16").encode("utf-16-be"),
    "UTF-8 with a mark": TUNE.encode("utf-8-sig"),
    "Windows-1252": declared("windows-1252"),
    "a line before it": f"\ufeff\r\n{TUNE}".encode(),
    "a DOCTYPE": TUNE.replace("<score-partwise", DOCTYPE),
    "a namespace": TUNE.replace("<score-partwise", '<score-partwise xmlns="http://www.musicxml.org/ns"'),
    "one number for every bar": re.sub(r'measure number="\d+"', 'measure number="0"', TUNE),
    "bars that are no numbers": re.sub(r'measure number="(\d+)"', r'measure implicit="yes" number="X\1a"', TUNE),
    "bars without numbers": re.sub(r'measure number="\d+"', "measure", TUNE),
    "lengths with decimals": re.sub(r"<duration>(\d+)<", r"<duration> \1.0 <", TUNE),
    "processing instructions": TUNE.replace("<note", "<?DoletSibelius x?><!--=====--><note"),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_musicxml_however_it_was_exported(chart, export):
    score, clean = chart(EXPORTS[export], "tune.xml"), chart(TUNE, "clean.xml")
    assert (score.title, score.parts) == (clean.title, clean.parts)


def midi_bytes(*tracks, kind=1, division=500, before=b""):
    chunks = (b"MTrk" + struct.pack(">I", len(track)) + track for track in tracks)
    return b"MThd" + struct.pack(">IHHh", 6, kind, len(tracks), division) + before + b"".join(chunks)


def track_of(keys, *, ticks_per_s=1000, has_offs=True, end=b"\0\xff\x2f\0"):
    song = midi_file([(at_s * ticks_per_s / 1000, pitch) for at_s, pitch in keys])
    data, ticks = b"", 0
    for message in song.tracks[0]:
        ticks += message.time
        if has_offs or message.type == "note_on":
            data += bytes([*mido.midifiles.meta.encode_variable_int(ticks), *message.bytes()])
            ticks = 0
    return data + end


TEMPO = b"\0\xff\x51\3\x07\xa1\x20\0\xff\x2f\0"
CLEAN = midi_bytes(track_of(KEYS), kind=0)
SEQUENCES = {
    "format 1": midi_bytes(TEMPO, track_of(KEYS)),
    "format 2": midi_bytes(
        track_of(KEYS[:4], end=b"\x81\x48\xff\x2f\0"), track_of([(t - 2, p) for t, p in KEYS[4:]]), kind=2
    ),
    "SMPTE time": midi_bytes(track_of(KEYS), division=-25 * 256 + 40),
    "RIFF": b"RIFF"
    + struct.pack("<I", len(CLEAN) + 12)
    + b"RMIDdata"
    + struct.pack("<I", len(CLEAN))
    + CLEAN
    + b"LIST",
    "no note-offs": midi_bytes(track_of(KEYS, has_offs=False)),
    "no end of track": midi_bytes(track_of(KEYS, end=b"")),
    "a maker's own chunk": midi_bytes(track_of(KEYS), before=b"XFIH\0\0\0\2ab"),
    "a key that does not exist": midi_bytes(b"\0\xff\x59\2\x0c\xff" + track_of(KEYS)),
    "a short meta event": midi_bytes(b"\0\xff\x54\1\0" + track_of(KEYS)),
    "a MacBinary header": bytes(128) + CLEAN,
    "padding": CLEAN + b"\x1a" * 20,
}


@pytest.mark.parametrize("sequence", SEQUENCES)
def test_midi_however_it_was_saved(write, sequence):
    path = write(SEQUENCES[sequence], "tune.MID")
    assert [(round(note.start_s, 3), note.pitch) for note in load_performance(path).notes] == KEYS
    struck = [(note.quarter / 2, note.pitch) for note in load_score(path).parts[0].notes if not note.is_tied_over]
    assert struck == KEYS


@pytest.mark.parametrize(
    ("rate_hz", "channel_count", "subtype", "name"),
    [
        (8000, 1, "PCM_U8", "a.wav"),
        (11025, 2, "PCM_16", "a.AIFF"),
        (96000, 12, "PCM_32", "a.WAV"),
        (192000, 2, "FLOAT", "a.wav"),
        (44100, 6, "DOUBLE", "a.caf"),
    ],
)
def test_audio_in_any_shape_turns_the_same_pages(command, write, tmp_path, rate_hz, channel_count, subtype, name):
    samples = soxr.resample(Guitarist(tempo_bpm=160).play("G Em C D Am F").samples, 16000, rate_hz)
    soundfile.write(tmp_path / name, np.outer(samples, np.eye(channel_count)[-1]), rate_hz, subtype)
    song = write(chart_text(("Verse", "G Em C D"), ("Chorus", "Am F E7 Dm")))
    rows = [json.loads(line) for line in command("follow", song, tmp_path / name, "--jsonl").stdout.splitlines()]
    assert list(dict.fromkeys(row["chord"] for row in rows)) == ["G", "Em", "C", "D", "Am", "F"]


@pytest.mark.parametrize("size", [bytes(4), b"\xff" * 4], ids=["zero", "endless"])
def test_a_recorder_that_never_wrote_the_length_into_its_header(command, write, tmp_path, size):
    soundfile.write(path := tmp_path / "a.wav", Guitarist().play("G Em C").samples, 16000, "PCM_16")
    song, data = write(chart_text()), path.read_bytes()
    whole = command("follow", song, path, "--jsonl").stdout
    assert (
        command("follow", song, write(data[:4] + size + data[8:40] + size + data[44:], "b.wav"), "--jsonl").stdout
        == whole
    )
