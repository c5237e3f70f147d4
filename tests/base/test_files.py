import unicodedata

import pytest

from leggio import LeggioError, load_score


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        *[("Prête-moi 故郷", name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")],
        ("Prête-moi l’été", "cp1252"),
        ("Größe", "cp1252"),
        ("ふるさと", "cp932"),
        ("春の小川", "cp932"),
        ("ふるさと", "euc_jp"),
    ],
)
def test_text_reads_the_same_however_it_was_saved(chart, words, encoding, line_end):
    score = chart(f"{{title: {words}}}{line_end}[C]{words}{line_end}[G]la{line_end}".encode(encoding))
    assert (score.title, score.sheet.lines[0].words, score.written_chords) == (words, words, ["C", "G"])
    assert bool(score.warnings) == (not encoding.startswith("utf"))


def test_one_damaged_byte_spoils_only_itself(chart):
    score = chart("[C]Prête-moi l'été\n[G]la".encode() + b"\xff la")
    assert (score.sheet.lines[0].words, score.warnings[0][:7]) == ("Prête-moi l'été", "line 2:")


def test_a_name_from_a_mac_is_composed(chart):
    assert chart("[C]la", unicodedata.normalize("NFD", "été.CHO")).title == "été"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (bytes(range(256)), "binary"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "a picture"),
        (bytes(500), "binary"),
        (b"{\\rtf1 hello}", "rich text"),
        (b"<!DOCTYPE html><p>C G</p>", "web page"),
        ("[C]ふるさと".encode()[:-1], "cut off"),
        (b"{title: So", "cut off"),
        (b"[C]one [G", "cut off"),
        (b"[C]la\n" * 400_000, "larger"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_chart_is_refused_with_its_name_and_the_cause(chart, content, cause):
    with pytest.raises(LeggioError, match=f"song.cho: .*{cause}"):
        chart(content)


def test_a_missing_chart(tmp_path):
    with pytest.raises(LeggioError, match="no such file"):
        load_score(tmp_path / "absent.cho")
