"""A file of the wrong kind is named for what it is, with a remedy that fits."""

import pytest

from tests.support.notation import musicxml, part

TUNE = musicxml(part("C5:1 E5 G5 D5"))
WAV = b"RIFF\0\0\0\0WAVEfmt "


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.wav", WAV, "a recording, not a score. Name a chord chart"),
        ("a.txt", b"\0\0\0\x18ftypqt  ", "a video, not a score"),
        ("a.jpg", b"\xff\xd8\xff\xe0", "in a folder"),
        ("a.heic", b"\0\0\0\x18ftypheic", "as JPEG"),
        ("a.sib", b"\x0fSIBELIUS", "Export it from Sibelius"),
        ("a.musx", b"PK\3\4", "Export it from Finale"),
        ("a.docx", b"PK\3\4", "Save it as plain text"),
        ("a.zip", b"PK\3\4", "Unpack it"),
        ("a.txt", b'% mine\n\\version "2.24"\n{ c d e }', "LilyPond"),
        ("a.xml", b'<?xml version="1.0"?><mei xmlns="x"/>', "MEI"),
        ("a.dat", b"\1\2\3", "no kind that Leggio opens"),
    ],
)
def test_as_a_score(command, write, name, content, words):
    done = command("info", write(content, name))
    assert (done.exit_code, words in done.stderr) == (1, True), done.stderr


@pytest.mark.parametrize("verb", ["follow", "align"])
@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("b.musicxml", TUNE, "it is a MusicXML score"),
        ("b.mscz", b"PK\3\4", "it is a MuseScore file, not a recording"),
        ("b.pdf", b"%PDF-1.4", "it is a PDF, not a recording"),
    ],
    ids=["MusicXML", "MuseScore", "PDF"],
)
def test_as_a_take(command, write, verb, name, content, words):
    assert words in command(verb, write(TUNE, "a.musicxml"), write(content, name)).stderr


def test_convert_offers_alignment_only_for_a_recording(command, write, tmp_path):
    assert "leggio align" in command("convert", write(WAV, "a.wav"), tmp_path / "out.mid").stderr
    assert "leggio align" not in command("convert", write("[G]la"), tmp_path / "out.mid").stderr
    assert command("convert", write("X:1\nK:C\nCDEF|\n", "a.abc"), tmp_path / "out.mid").exit_code == 0


def test_notation_with_nothing_to_follow_gets_a_warning(chart):
    assert "cannot be followed" in chart(musicxml(part("r:4 | r")), "a.musicxml").warnings[0]
    assert not chart(musicxml(part("@=G r:4 | r")), "a.musicxml").warnings
