"""MusicApexXML, to and from a piece's saved phrases."""

import pytest
from lxml import etree

from leggio.library.interpretations import InterpretationFile
from tests.crestmuse.test_reading_deviations import pointer
from tests.crestmuse.toolkit import HREF, notes_in
from tests.support.notation import musicxml, part

TUNE = musicxml(part("@[ C5:1( D5 G5 E5 | D5:2 C5) @] | E5:1( F5 A5 F5 | E5:4)"))
FIRST = [(1, 1), (1, 2), (1, 3), (1, 4), (2, 1), (2, 2)]
SECOND = [(3, 1), (3, 2), (3, 3), (3, 4), (4, 1)]


def group(notes, apex=None, inner="", attributes='depth="2"'):
    links = "".join(f'<note xlink:href="{pointer(*note)}"/>' for note in notes)
    ends = apex and "".join(f'<{end} time="0" xlink:href="{pointer(*apex)}"/>' for end in ("start", "stop"))
    return f"<group {attributes}>{inner}{links}{f'<apex>{ends}</apex>' * bool(apex)}</group>"


def document(inner, apex=None, inherited="no"):
    top = group(FIRST + SECOND, apex, inner, 'depth="1"')
    namespaces = 'xmlns:xlink="http://www.w3.org/1999/xlink" xmlns:leggio="urn:leggio:crestmuse"'
    return f'<music-apex target="tune.xml" apex-inherited="{inherited}" {namespaces}>{top}</music-apex>'


@pytest.fixture
def score(write):
    return write(TUNE, "tune.xml")


@pytest.fixture
def imported(succeed, score, tmp_path):
    def into(library, path, *options):
        succeed("convert", path, "--into", score, "--library", tmp_path / library, *options)
        return InterpretationFile(tmp_path / library / "tune.xml.leggio").load().present.phrases

    return into


def test_a_score_without_saved_phrases_gives_proposed_ones(succeed, score, tmp_path):
    succeed("convert", score, tmp_path / "tune.apex.xml")
    top = etree.parse(tmp_path / "tune.apex.xml").find("group")
    assert [note.get(HREF) for note in top.findall("note")] == [pointer(*note) for note in FIRST + SECOND]
    assert [len(each.findall("note")) for each in top.findall("group")] == [6, 5]
    assert [(end.get(HREF), end.get("time")) for end in top.find("group[2]/apex")] == [
        (pointer(3, 3), "0.0"),
        (pointer(3, 3), "1.0"),
    ]


def test_filler_is_no_phrase_and_a_marking_can_be_given(imported, write):
    text = document(group(FIRST, attributes='depth="2" implicit="yes"') + group(SECOND, apex=(3, 2)))
    (phrase,) = imported("library", write(text, "in.xml"), "--marking", "dolce")
    assert (phrase.first[:2], phrase.last[:2], phrase.apex[:2]) == ((2, 0), (3, 0), (2, 1))
    assert phrase.marking.name == "dolce"


@pytest.mark.parametrize(("inherited", "apexes"), [("yes", [(0, 1), None]), ("no", [None, None])])
def test_an_apex_is_inherited_by_the_group_that_holds_it(imported, write, inherited, apexes):
    phrases = imported("library", write(document(group(FIRST) + group(SECOND), (1, 2), inherited), "in.xml"))
    assert [phrase.apex and phrase.apex[:2] for phrase in phrases] == apexes


def test_saved_phrases_go_out_and_come_in_with_their_markings_and_passes(imported, succeed, score, write, tmp_path):
    own = 'leggio:marking="mesto" leggio:base="-9" leggio:peak="7" leggio:onset_ms="60" leggio:strength="1.5"'
    text = document(group(FIRST, (1, 2)) + group(FIRST, (1, 4), attributes=f'depth="2" {own} leggio:pass="2"'))
    phrases = imported("here", write(text, "in.xml"))
    assert [(p.marking.name, p.strength, p.pass_number) for p in phrases] == [("cantabile", 1, None), ("mesto", 1.5, 2)]
    succeed("convert", score, tmp_path / "out.apex.xml", "--library", tmp_path / "here")
    assert imported("there", tmp_path / "out.apex.xml") == phrases
    assert score.read_text() == TUNE


def test_it_is_played_with_its_phrases(succeed, score, write, tmp_path):
    succeed("convert", score, tmp_path / "plain.mid")
    succeed("convert", write(document(group(SECOND)), "in.xml"), tmp_path / "shaped.mid", "--marking", "sostenuto")
    plain, shaped = (max(note[1] for note in notes_in(tmp_path / name)) for name in ("plain.mid", "shaped.mid"))
    assert shaped - plain == pytest.approx(4 * 0.05, abs=0.005)


def test_what_has_no_phrases(refusal, score, write, tmp_path):
    assert "no phrase that fits" in refusal("convert", write(document(group([(8, 1)])), "in.xml"), "--into", score)
    assert "not MusicApexXML" in refusal("convert", score, "--into", score)
    assert "holds no group" in refusal("convert", write('<music-apex target="tune.xml"/>', "in.xml"), "--into", score)
    assert "is a performance" in refusal("convert", write('<scc division="1"/>', "in.xml"), tmp_path / "a.apex.xml")
