import io
import zipfile

import pytest
from lxml import etree

from benchmarks.reading_oracle import our_notes, their_notes
from leggio import LeggioError, load_score
from leggio.library.shelf import bundled_scores
from leggio.score.parts import choose_part
from tests.support.notation import musicxml, part

DUET = musicxml(
    part("G4:1 | @A @mf @=C C5:1/3( D5 E5) gA5 G5:1~ G5:2t | @=Bb:dominant r:4", name="Clarinet", transpose=(-1, -2)),
    part("r:1 | C4+E4:4 | F4:4", "r:1 | C3:2 G2 | F2:4", name="Piano"),
    title="Duet",
    tempo=90,
)


def packed(text, name="score.xml"):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr(
            "META-INF/container.xml", f'<container><rootfiles><rootfile full-path="{name}"/></rootfiles></container>'
        )
        file.writestr("aaa.xml", "<other/>")
        file.writestr(name, text)
    return archive.getvalue()


def timewise(text):
    root = etree.fromstring(text.encode())
    root.tag, parts = "score-timewise", root.findall("part")
    for bars in zip(*parts, strict=True):
        measure = etree.SubElement(root, "measure", dict(bars[0].attrib))
        for owner, bar in zip(parts, bars, strict=True):
            etree.SubElement(measure, "part", id=owner.get("id")).extend(list(bar))
    for owner in parts:
        root.remove(owner)
    return etree.tostring(root)


def test_what_a_score_holds(chart):
    score = chart(DUET, "duet.musicxml")
    clarinet, piano = score.parts
    assert (score.title, score.tempo_qpm, score.written_chords) == ("Duet", 90, ["C", "Bb7"])
    assert [(bar.label, bar.quarters) for bar in score.bars] == [("0", 1), ("1", 4), ("2", 4)]
    assert [(section.name, section.first_bar) for section in score.sections] == [("A", 1)]
    assert [note.quarter for note in clarinet.notes] == pytest.approx([0, 1, 4 / 3, 5 / 3, 2, 2, 3])
    assert [(note.written_pitch, note.pitch) for note in clarinet.notes[:2]] == [(67, 65), (72, 70)]
    grace, held, tied = clarinet.notes[4:]
    assert (grace.is_grace, held.is_tied_over, tied.is_tied_over, tied.is_ornamented) == (True, False, True, True)
    assert (clarinet.slurs, clarinet.dynamics, clarinet.transposition) == (((1, 3),), ((1, "mf"),), -2)
    assert [(n.quarter, n.pitch, n.staff) for n in piano.notes[:4]] == [(1, 60, 1), (1, 64, 1), (1, 48, 2), (3, 43, 2)]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("duet.mxl", packed(DUET)),
        ("duet.XML", timewise(DUET)),
        ("duet.musicxml", DUET.replace("UTF-8", "UTF-16").encode("utf-16")),
        ("duet.musicxml", "\ufeff" + DUET.replace("\n", "\r\n")),
        ("duet.txt", DUET),
    ],
    ids=["compressed", "timewise", "UTF-16", "from Windows", "misnamed"],
)
def test_every_form_gives_the_same_score(chart, name, content):
    score, plain = chart(content, name), chart(DUET, "plain.musicxml")
    assert (score.parts, score.bars, score.chords) == (plain.parts, plain.bars, plain.chords)


@pytest.mark.parametrize("path", sorted(bundled_scores().glob("*.musicxml")), ids=lambda path: path.stem)
def test_pitches_and_onsets_agree_with_music21(path):
    assert our_notes(load_score(path)) == their_notes(path)


@pytest.mark.parametrize("title", ["Untitled score", "Title", "Untitled Project 1", "Flow 1", "Music21 Fragment"])
def test_the_file_s_name_replaces_a_title_that_nobody_chose(chart, title):
    assert chart(DUET.replace("Duet", title), "Air.xml").title == "Air"
    assert chart(DUET.replace("Duet", f"{title} and Fugue"), "Air.xml").title == f"{title} and Fugue"


def test_an_entity_reads_no_file(chart, write):
    secret = write("secret", "secret.txt")
    doctype = f'<!DOCTYPE score-partwise [<!ENTITY leak SYSTEM "{secret.as_uri()}">]>\n<score-partwise'
    score = chart(DUET.replace("<score-partwise", doctype).replace("Duet", "Duet&leak;"), "duet.xml")
    assert score.title == "Duet"
    assert b"secret" not in score.sheet.musicxml


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.xml", DUET[:900], "cut off"),
        ("a.mxl", packed(DUET)[:400], "cut off"),
        ("a.xml", "<rss/>", "not MusicXML"),
        ("a.xml", "<score-partwise/>", "no bars"),
        ("a.mxl", packed(" " * 50_000_001), "unpacks to over 50 MB"),
        ("a.pdf", "%PDF-1.4 and no more", "damaged"),
    ],
    ids=["cut", "cut archive", "other XML", "hollow", "bomb", "PDF"],
)
def test_a_bad_file_is_refused_with_the_cause(chart, name, content, cause):
    with pytest.raises(LeggioError, match=f"{name}: .*{cause}"):
        chart(content, name)


@pytest.mark.parametrize(
    ("wanted", "index", "by_chords"), [(None, 0, False), ("2", 1, False), ("PIA", 1, False), ("chords", 0, True)]
)
def test_choosing_a_part(chart, wanted, index, by_chords):
    choice = choose_part(chart(DUET, "duet.xml"), wanted)
    assert (choice.index, choice.by_chords) == (index, by_chords)


def test_an_unknown_part_lists_the_known_ones(chart):
    with pytest.raises(LeggioError, match="Clarinet, Piano, Chords"):
        choose_part(chart(DUET, "duet.xml"), "tuba")
