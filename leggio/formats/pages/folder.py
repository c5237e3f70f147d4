"""Pictures of pages, in a folder or a PDF, with Suzuki and Noda's JSON file of their chords."""

import json
import warnings as python_warnings
from pathlib import Path
from typing import Any, cast

from leggio.base.errors import BadFileError
from leggio.base.files import open_file, read_text, visible_entries
from leggio.formats.load import IMAGE_SUFFIXES, is_score_file
from leggio.formats.pages.pdf import count_pdf_pages
from leggio.score.chords import detect_note_names, parse_chord
from leggio.score.model import PrintedChord, Score, Section
from leggio.score.sheet import PageImages

MOST_PIXELS = 80_000_000
_WITHOUT_CHORDS = "there is no JSON file of chords, so the pages turn only by foot"
_SHAPE = 'Write it like {"tempo": 110, "beat": 1, "score": [[["C", "G"], [1, 2]]]}'


def read_page_folder(folder: Path, description: Path | None = None) -> Score:
    entries = visible_entries(folder)
    images = tuple(path for path in entries if path.suffix.lower() in IMAGE_SUFFIXES)
    pdfs = [path for path in entries if path.suffix.lower() == ".pdf"]
    descriptions = [description] if description else [p for p in entries if p.suffix.lower() == ".json"]
    scores = [path for path in entries if path not in pdfs and is_score_file(path)]
    if not images and len(pdfs) == 1 and not description and (descriptions or len(scores) < 2):
        return read_pdf(pdfs[0])
    is_mostly_scores = not descriptions and len(scores) > len(images)
    if is_mostly_scores or (not images and not description and (scores or pdfs)):
        remedy = f"Name one of them, such as {(scores or pdfs)[0]}"
        raise BadFileError(folder, "it is a folder of scores, not one piece", remedy)
    if not images:
        raise BadFileError(folder, "the folder has no page images", "Add JPEG or PNG pages, or name a chart")
    for image in images:
        _check_image(image)
    title = folder.resolve().name
    if len(descriptions) > 1:
        raise BadFileError(folder, "the folder has several JSON files", "Name the one to use in its place")
    if not descriptions:
        passed_over = [f"its pictures are read as pages; to open {score.name}, name that file" for score in scores[:1]]
        return Score(title, PageImages(images, (), 1.0), warnings=(*passed_over, _WITHOUT_CHORDS))
    return _read_description(descriptions[0], title, images)


def read_pdf(path: Path) -> Score:
    """Its chords are in the JSON file of the same name, or in the only one beside the only PDF."""
    pages = (path,) * count_pdf_pages(path)
    description = _companion(path, ".json")
    if description:
        return _read_description(description, path.stem, pages)
    return Score(path.stem, PageImages(pages, (), 1.0), warnings=(_WITHOUT_CHORDS,))


def read_described_pages(description: Path) -> Score:
    pdf = _companion(description, ".pdf")
    return read_pdf(pdf) if pdf else read_page_folder(description.parent, description)


def page_files(path: Path) -> tuple[Path, list[Path]]:
    """The folder or the PDF that a piece is known by, and the files that it is made of."""
    if path.suffix.lower() == ".json" and path.is_file():
        path = _companion(path, ".pdf") or path.absolute().parent
    if path.is_dir():
        suffixes = (*IMAGE_SUFFIXES, ".pdf", ".json")
        return path, [entry for entry in visible_entries(path) if entry.suffix.lower() in suffixes]
    return path, [path, *filter(None, [_companion(path, ".json")])]


def _companion(path: Path, suffix: str) -> Path | None:
    entries = visible_entries(path.parent)
    others = [entry for entry in entries if entry.suffix.lower() == suffix]
    is_lone_pair = sorted(entry.suffix.lower() for entry in entries) == [".json", ".pdf"]
    return next((other for other in others if other.stem == path.stem or is_lone_pair), None)


def _check_image(path: Path) -> None:
    from PIL import Image  # noqa: PLC0415 - charts open without it

    with open_file(path) as file, python_warnings.catch_warnings(action="ignore"):
        try:
            with Image.open(file) as image:
                if image.width * image.height > MOST_PIXELS:
                    raise Image.DecompressionBombError
                image.draft("L", (64, 64))  # decodes a JPEG quickly, and still reads it to its end
                image.load()
        except Image.DecompressionBombError:
            raise BadFileError(path, f"it has over {MOST_PIXELS // 10**6} megapixels", "Scale it down") from None
        except (OSError, ValueError, SyntaxError) as error:
            raise BadFileError(path, "the image is damaged or cut off", "Save or copy it again") from error


def _read_description(path: Path, title: str, images: tuple[Path, ...]) -> Score:
    text, warnings = read_text(path)
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        cause = f"the JSON is damaged or cut off at line {error.lineno} ({error.msg})"
        raise BadFileError(path, cause, "Mend that line, or copy the file again") from error
    except (RecursionError, ValueError) as error:
        raise BadFileError(path, "the JSON is nested too deeply, or has an endless number", _SHAPE) from error
    if not isinstance(data, dict) or not isinstance(data.get("score"), list):
        raise BadFileError(path, 'it has no list named "score"', _SHAPE)
    if data.get("page_number", len(images)) != len(images):
        warnings.append(f"{path.name} counts {data['page_number']} pages, and there are {len(images)}")

    symbols: list[str] = []
    next_pages: list[int] = []
    sections: list[Section] = []
    for number, item in enumerate(data["score"], 1):
        chords, pages = _read_section(path, item, number, len(images))
        if chords:
            sections.append(Section(f"Section {number}", len(symbols)))
        symbols += chords
        next_pages += pages
    names = detect_note_names(set(symbols))
    # The file gives each chord the page of the chord after it.
    chord_pages = tuple(page - 1 for page in [1, *next_pages][: len(symbols)])
    return Score(
        title=title,
        sheet=PageImages(images, chord_pages, _positive_number(path, data, "beat") or 1.0),
        chords=tuple(PrintedChord(symbol, parse_chord(symbol, names), i) for i, symbol in enumerate(symbols)),
        sections=tuple(sections),
        tempo_qpm=_positive_number(path, data, "tempo"),
        warnings=tuple(warnings),
    )


def _read_section(path: Path, item: object, number: int, page_count: int) -> tuple[list[str], list[int]]:
    match item:
        case [[*chords], [*pages]] if all(isinstance(chord, str) for chord in chords):
            if len(chords) != len(pages):
                cause = f"section {number} has {len(chords)} chords and {len(pages)} page numbers"
                raise BadFileError(path, cause, "Give each chord the page of the chord after it")
            for page in pages:
                if page not in range(1, page_count + 1):
                    cause = f"section {number} names page {page!r}, and there are pages 1 to {page_count}"
                    raise BadFileError(path, cause, "Add the missing image, or correct the number")
            return [str(chord).strip() for chord in chords], [int(cast(float, page)) for page in pages]
    raise BadFileError(path, f"section {number} is not a list of chords and a list of pages", _SHAPE)


def _positive_number(path: Path, data: dict[str, Any], name: str) -> float | None:
    value = data.get(name)
    if value is None:
        return None
    if not isinstance(value, int | float) or not 0.1 <= value <= 500:
        raise BadFileError(path, f'"{name}" is {value!r}, not a number from 0.1 to 500', _SHAPE)
    return float(value)
