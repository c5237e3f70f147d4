import json
import unicodedata

import pytest

from leggio.base.errors import BadFileError
from leggio.library.catalogue import read_catalogue
from leggio.library.set_lists import is_set, read_set
from leggio.library.shelf import bundled_scores
from tests.support.notation import musicxml, part

TITLES = {
    "grace.cho": "Amazing Grace",
    "carols/03 hark.cho": "Hark! The Herald Angels Sing",
    "carols/noel.cho": "Noël, Noël",
    "blue.cho": "Blue",
    "minuet.cho": "Minuet in G",
    "study.cho": "Study",
    "study 2.cho": "Study 2",
    "rock.cho": "Rock & Roll Isn't Dead",
    "prelude-c.cho": "Prelude in C",
    "prelude-cis.cho": "Prelude in C#",
    "jig.cho": "6/8 Jig",
    "balloons.cho": "99 Balloons",
    "sakura.cho": "さくら",
    unicodedata.normalize("NFD", "Café.cho"): "Coffee",
}
BOOK = "{title: Mill}\n[C]la\n{ns}\n{title: Stable, Old}\n[G]la\n"


@pytest.fixture
def library(write, tmp_path):
    for name, title in TITLES.items():
        write(f"{{title: {title}}}\n[C]la [G]la\n", f"library/{name}")
    write(BOOK, "library/book.cho")
    write("<score-partwise><work><work-title>Air &amp; Variations</work-title>", "library/bwv1.musicxml")
    return tmp_path / "library"


@pytest.fixture
def read(write, library):
    return lambda content, name="gigs/friday.set": read_set(write(content, f"library/{name}"), library)


@pytest.mark.parametrize(
    ("line", "title"),
    [
        *[(line, "Amazing Grace") for line in ("grace.cho", "GRACE", "../grace.cho", "amazing grace", "grace.txt")],
        *[(f"{mark}Amazing Grace", "Amazing Grace") for mark in ("1. ", "12) ", "03 - ", "- ", "• ", "4\t", "#5 ")],
        *[(f"Amazing Grace{end}", "Amazing Grace") for end in ("  # slowly", " // Blue", " - Newton", " (3:20)", ",")],
        *[
            (line, TITLES["carols/03 hark.cho"])
            for line in ("carols\\03 hark", "Carols/03 Hark.CHO", "Hark the herald")
        ],
        *[(line, "Stable, Old") for line in ("book.cho#Stable, Old", "book.cho#2", "BOOK#stable old", "Stable, Old")],
        ("“Amazing Grace” in G", "Amazing Grace"),
        ("noel noel", "Noël, Noël"),
        ("Café.cho", "Coffee"),
        ("rock and roll isn’t dead", "Rock & Roll Isn't Dead"),
        ("prelude in c♯", "Prelude in C#"),
        ("prelude in c", "Prelude in C"),
        ("6/8 Jig", "6/8 Jig"),
        ("99 Balloons", "99 Balloons"),
        ("7. 99 Balloons", "99 Balloons"),
        ("１．さくら", "さくら"),
        ("Air and variations", "bwv1"),
        ("Minuet, clarinet", "Minuet, clarinet"),
    ],
)
def test_a_line_finds_its_piece(read, line, title):
    (entry,) = read(line).entries
    assert (entry.title, bool(entry.path)) == (title, True)


@pytest.mark.parametrize(
    ("line", "title", "key", "part"),
    [
        ("Minuet in G", "Minuet in G", None, None),
        ("Minuet in G in A", "Minuet in G", "key A", None),
        ("Study 2", "Study 2", None, None),
        ("Study -2", "Study", "-2", None),
        ("Blue (Bb)", "Blue", "key Bb", None),
        ("Blue - F#m # low", "Blue", "key F#m", None),
        ("blue.cho key=G capo=2", "Blue", "key G, capo 2", None),
        ("2. Blue | key: A | Capo 3", "Blue", "key A, capo 3", None),
        ("Blue\tcapo 2\t120", "Blue", "capo 2", None),
        ("book.cho#Mill, down 2", "Mill", "-2", None),
        ("bwv1, part Violin 2, for Bb", "bwv1", "for Bb", "Violin 2"),
        ('bwv1.musicxml part="Alto Sax"', "bwv1", None, "Alto Sax"),
    ],
)
def test_a_line_s_key_and_part(read, line, title, key, part):
    (entry,) = read(line).entries
    assert (entry.title, entry.options.key and str(entry.options.key), entry.options.part) == (title, key, part)


@pytest.mark.parametrize("name", ["Blue Moon", "Study 3", "Amazing", "book.cho#Barn", "gone.cho", "x" * 280])
def test_a_missing_piece_is_named_and_no_other_is_taken_for_it(read, name):
    set_list = read(f"Blue\n2. {name}, capo 2")
    assert [(entry.title, entry.path) for entry in set_list.entries[1:]] == [(name, None)]
    assert set_list.warnings[0].startswith(f"line 2: '{name}' is missing")


@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_comments_headings_and_encodings(read, encoding, end):
    lines = ["version = 1", "# Friday", "", "SET 1", "Noël, Noël", "--- break ---", "Encore:", "// Study", "Blue"]
    assert [entry.title for entry in read(end.join(lines).encode(encoding)).entries] == ["Noël, Noël", "Blue"]


@pytest.mark.parametrize(("text", "cause"), [("version = 2\nBlue", "version 2"), ("# none", "no pieces")])
def test_a_set_that_cannot_be_used(read, text, cause):
    with pytest.raises(BadFileError, match=cause):
        read(text)


def test_a_faulty_option_costs_only_itself(read):
    set_list = read("Blue, key G, capo 40")
    assert (str(set_list.entries[0].options.key), "'capo 40' is passed over" in set_list.warnings[0]) == ("key G", True)


def test_of_namesakes_the_nearest_is_taken(read, write):
    own = write("{title: Blue}\n[D]la", "library/gigs/other.cho")
    assert read("Blue").entries[0].path == own
    far = write("{title: Blue}\n[D]la", "library/jazz/b.cho")
    assert (read("3. Jazz/blue").entries[0].path, read("3. Jazz/blue").warnings) == (far, ())
    write("{title: Blue}\n[D]la", "library/gigs/third.cho")
    assert "fits several pieces" in read("Blue").warnings[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Friday at the inn\n1. Amazing Grace [G]\n2. Blue\n3. Gone", True),
        ("Blue\nBlue\nBlue\nis the sky", False),
        ("Blue\nStudy\nC  G  Am\n", False),
        ("Blue\nStudy\nand other words\nthat are sung\nto no chords", False),
    ],
)
def test_a_txt_file_is_a_set_if_it_names_pieces(write, library, text, expected):
    path = write(text, "library/friday.txt")
    assert is_set(path, library) is expected
    assert read_catalogue(library).item_at(path).kind.name == ("SET" if expected else "PIECE")


def test_a_folder_is_a_set_in_the_order_of_its_file_names(write, library):
    for name, title in (("10 a", "Ten"), ("2 Z", "Two"), ("2 é", "One and a half"), ("1", "One")):
        write(f"{{title: {title}}}\n[C]la", f"library/week/{name}.cho")
    write("One\nTen", "library/week/notes.txt")
    assert is_set(library / "week", library)
    titles = [entry.title for entry in read_set(library / "week", library).entries]
    assert titles == ["One", "One and a half", "Two", "Ten"]


def test_the_catalogue_keeps_folders_sorts_and_tells_namesakes_apart(write, tmp_path):
    titles = ["zebra", "Étude 10", "etude 2", "Østen", "'Tis so", "Air", "Air"]
    for number, title in enumerate(titles):
        write(f"{{title: {title}}}\n[C]la", f"own/{number}.cho")
    write("{title: Zebra}\n[C]la", "own/zoo/deep/z.cho")
    write("Air", "own/night.setlist")
    shelf = read_catalogue(tmp_path / "own")
    labels = ["Air  (5.cho)", "Air  (6.cho)", "etude 2", "Étude 10", "Østen", "'Tis so", "zebra"]
    assert [item.label for item in shelf.inside(shelf.root)] == ["night", "zoo", *labels, "Bundled pieces"]
    assert [item.full_label for item in shelf.search("ZEB")] == ["Zebra  (zoo/deep)", "zebra"]
    assert [item.title for item in shelf.search("10 etu")] == ["Étude 10"]
    assert read_catalogue(tmp_path / "empty").root == bundled_scores().resolve()


def test_info_lists_a_set(command, write, library):
    path = write("Blue, capo 2\nGone", "library/friday.set")
    outcome = command("info", path, "--json")
    assert [(p["title"], p["key"], bool(p["path"])) for p in json.loads(outcome.stdout)["pieces"]] == [
        ("Blue", "capo 2", True),
        ("Gone", None, False),
    ]
    assert "'Gone' is missing" in outcome.stderr
    assert "2  Noël, Noël" in command("info", library / "carols").stdout


@pytest.mark.parametrize("name", ["friday.set", "friday.txt"])
def test_push_carries_a_set_with_its_pieces(command, write, library, tmp_path, name):
    write("{title: Blue}\n[D]la", "stand/another blue.cho")
    outside = [write(f"{{title: From {home}}}\n[C]la", f"{home}/#1.cho") for home in ("here", "there")]
    write("X:1\nT:Reel\nK:D\nABcd|\n\nX:2\nT:Slow Air\nK:G\nGABc|\n", "library/tunes.abc")
    lines = ["# Friday", "1. Blue, capo 2", "noel noel", "Stable, Old", *map(str, outside), "Slow Air", "Gone"]
    path = write("\n".join([*lines, "Minuet, clarinet"]), f"desk/{name}")
    assert "'Gone' is missing" in command("push", path, "--to", tmp_path / "stand", "--library", library).stderr
    assert is_set(tmp_path / "stand" / name, tmp_path / "stand")
    *entries, gone, bundled = read_set(tmp_path / "stand" / name, tmp_path / "stand").entries
    assert [entry.path.relative_to(tmp_path / "stand").as_posix() for entry in entries] == [
        *("blue.cho", "carols/noel.cho", "book.cho#Stable, Old", "#1.cho", "there/#1.cho"),
        "tunes/Slow Air.abc.musicxml",
    ]
    assert (str(entries[0].options.key), gone.path, bundled.title) == ("capo 2", None, "Minuet, clarinet")


def test_a_pushed_folder_takes_its_sets_along(command, write, library, tmp_path):
    write("Amazing Grace\nHark the Herald", "library/gigs/friday.set")
    assert "friday.set is left out" not in command("push", library, "--to", tmp_path / "stand").stderr
    assert (tmp_path / "stand/gigs/friday.set").read_text() == "../grace.cho\n../carols/03 hark.cho\n"


def test_a_folder_is_pushed_as_a_set(command, library, tmp_path):
    command("push", library / "carols", "--as-set", "--to", tmp_path / "stand")
    entries = read_set(tmp_path / "stand/carols.set", tmp_path / "stand").entries
    assert [entry.path for entry in entries] == [tmp_path / "stand/03 hark.cho", tmp_path / "stand/noel.cho"]


@pytest.mark.parametrize(
    ("line", "key", "remarks"),
    [
        ("Blue in Dm - slow", "key Dm", ("slow",)),
        ("Blue key C, slow", "key C", ("slow",)),
        ("Blue -2 (last time softly)", "-2", ("last time softly",)),
        ("Blue capo 2 (Sue sings)", "capo 2", ("Sue sings",)),
        ("Blue capo 2 Sue sings", "capo 2", ("capo 2 Sue sings",)),
        ("Blue, capo 2 for verse 3", "capo 2", ("capo 2 for verse 3",)),
        ("Blue - in F# minor if Sue sings", "key F#m", ("in F# minor if Sue sings",)),
        ("Blue, in a hurry", None, ("in a hurry",)),
        ("Blue, key change after verse 2", None, ("key change after verse 2",)),
    ],
)
def test_a_key_and_a_remark_go_together(read, line, key, remarks):
    (entry,) = read(line).entries
    assert (entry.title, entry.options.key and str(entry.options.key), entry.options.remarks) == ("Blue", key, remarks)


@pytest.mark.parametrize(
    ("text", "titles"),
    [
        ("At the Red Lion\n\nBlue\nStudy", ["Blue", "Study"]),
        ("At the Red Lion\n1. Blue", ["Blue"]),
        ("Friday at the inn\nBlue", ["Blue"]),
        ("Gone\nBlue", ["Gone", "Blue"]),
        ("Gone\n\nBlue\n\nStudy", ["Gone", "Blue", "Study"]),
        ("1. Gone in G - slow\n\n2. Blue Moon, slow", ["Gone", "Blue Moon, slow"]),
        ("Amazing Grase\n\nBlue", ["Amazing Grase", "Blue"]),
    ],
)
def test_a_title_on_the_first_line_is_no_missing_piece(read, text, titles):
    assert [entry.title for entry in read(text).entries] == titles


def test_a_mistyped_or_a_short_name_gets_suggestions(read):
    mistyped, short = read("Amazing Garce (key C)\nPrelude").warnings
    assert mistyped.endswith("Did you mean 'Amazing Grace'?")
    assert "may be 'Prelude in C' or 'Prelude in C#'" in short


@pytest.mark.usefixtures("library")
def test_info_gives_the_part_that_the_stand_will_show(command, write):
    write(musicxml(part("C4:4", name="Clarinet in A"), part("C4:4", name="Viola")), "library/duo.musicxml")
    outcome = command("info", write("duo, clarinet\nduo, part Oboe", "library/friday.set"), "--json")
    assert [(p["key"], p["part"]) for p in json.loads(outcome.stdout)["pieces"]] == [(None, "clarinet"), (None, None)]
    assert "no part 'Oboe'" in outcome.stderr
