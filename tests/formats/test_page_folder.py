import json

import pytest
from PIL import Image

from leggio import LeggioError, load_score

DESCRIPTION = {"tempo": 110, "beat": 2, "page_number": 3, "score": [[["C", "D"], [1, 2]], [["Em", "G"], [3, 3]]]}


@pytest.fixture
def folder(write):
    path = write(json.dumps(DESCRIPTION), "tune/chords.json").parent
    write(b"\0\5\26\7", "tune/._page1.jpg")
    for name in ("page10.jpg", "page2.JPG", "page1.jpg"):
        Image.effect_noise((200, 280), 60).save(path / name, "JPEG")
    return path


@pytest.mark.parametrize("name", ["", "chords.json"])
def test_the_folder_or_its_json_file_opens_it(folder, name):
    score = load_score(folder / name)
    assert [path.name for path in score.sheet.paths] == ["page1.jpg", "page2.JPG", "page10.jpg"]
    assert (score.title, score.written_chords, score.tempo_qpm) == ("tune", ["C", "D", "Em", "G"], 110)
    assert score.sheet.chord_pages == (0, 0, 1, 2)
    assert [section.first_chord for section in score.sections] == [0, 2]


def test_pages_without_chords_open_with_a_warning(folder):
    (folder / "chords.json").unlink()
    assert "only by foot" in load_score(folder).warnings[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"score": [[["C"], [', "cut off"),
        ("[1]", "no list named"),
        ('{"score": [["C", "G"]]}', "section 1 is not"),
        ('{"score": [[["C", "G"], [1]]]}', "2 chords and 1 page"),
        ('{"score": [[["C"], [4]]]}', "names page 4"),
        ('{"score": [], "tempo": "fast"}', "not a number"),
    ],
)
def test_a_bad_description_names_its_fault(folder, text, cause):
    (folder / "chords.json").write_text(text)
    with pytest.raises(LeggioError, match=cause):
        load_score(folder)


def test_a_truncated_image_is_named(folder):
    page = folder / "page2.JPG"
    page.write_bytes(page.read_bytes()[:2000])
    with pytest.raises(LeggioError, match=r"page2\.JPG: the image is damaged or cut off"):
        load_score(folder)


def test_a_folder_of_scores_with_a_photo_is_no_piece(write):
    folder = write("[G]la", "gig/air.cho").parent
    Image.new("L", (20, 20)).save(folder / "band.png")
    assert "to open air.cho" in load_score(folder).warnings[0]
    write("[D]la", "gig/jig.cho")
    with pytest.raises(LeggioError, match=r"folder of scores.*air\.cho"):
        load_score(folder)
