"""OpenSong's songs: XML with a `<lyrics>` element, in which a line's first character says what it is."""

import re
from collections.abc import Iterator
from pathlib import Path

from leggio.base.errors import BadFileError
from leggio.formats.chart.chord_text import read_chords
from leggio.formats.chart.chordpro import read_inline, read_song
from leggio.formats.chart.detection import detect_vocabulary
from leggio.formats.chart.draft import MOST_LINES, ChartDraft
from leggio.formats.chart.line_kinds import is_chord_line, is_tab
from leggio.formats.chart.reader import check_line_lengths
from leggio.formats.chart.to_score import finish_chart
from leggio.formats.chart.words import section_name
from leggio.formats.safe_xml import read_xml
from leggio.score.chords import NoteNames, transpose_symbol
from leggio.score.model import Score
from leggio.score.sheet import LineKind

_SECTIONS = {"V": "Verse", "C": "Chorus", "B": "Bridge", "P": "Pre-Chorus", "T": "Tag", "I": "Intro", "E": "Ending"}
_HEADING = re.compile(r"\s?\[([^\[\]]*)\]\s*([^\[\]]*)")
_SAVE_AGAIN = "Save it again from OpenSong"
_PAGE_BREAK, _COLUMN_BREAK = "-!!", "---"


def read_opensong(path: Path) -> Score:
    fields = _read_fields(path)
    if "lyrics" not in fields:
        raise BadFileError(path, "it is an OpenSong file with no lyrics", _SAVE_AGAIN)
    lyrics = fields["lyrics"].replace("\r", "\n")
    check_line_lengths(path, lyrics)
    lines = [line.rstrip() for line in lyrics.split("\n")]
    sections = [section for heading, body in _sections(lines) for section in _verses_apart(heading, body)]
    if sum(len(body) for _, body in sections) > MOST_LINES:
        raise BadFileError(path, f"it has over {MOST_LINES} lines", "Keep one song to a file")
    if any(line.startswith(".") and len(line) > 1 for line in lines):
        draft = ChartDraft(vocabulary=detect_vocabulary([line[1:] for line in lines if line.startswith(".")]))
        for heading, body in sections:
            _read_section(draft, heading, body)
    else:  # its chords, if it has any, were pasted in without their dots
        draft = read_song(path, "\n".join(_as_chordpro(sections)))
    draft.metadata["title"] = _title(path, fields)
    _read_facts(draft, {name: text.strip() for name, text in fields.items()})
    return finish_chart([draft], path.name)


def stated_title(path: Path) -> str:
    return _title(path, _read_fields(path))


def _title(path: Path, fields: dict[str, str]) -> str:
    name = path.stem if path.suffix.lower() in (".xml", ".ost", ".txt") else path.name
    return " ".join(fields.get("title", "").split()) or name


def _read_fields(path: Path) -> dict[str, str]:
    try:
        return {str(child.tag): child.text or "" for child in read_xml(path)}
    except BadFileError as error:
        raise BadFileError(path, error.cause, _SAVE_AGAIN) from error


def _sections(lines: list[str]) -> Iterator[tuple[str, list[str]]]:
    heading, body = "", list[str]()
    for line in lines:
        match = _HEADING.fullmatch(line)
        if match and (not match[2] or section_name(f"{_full_name(match[1])} {match[2]}")):
            yield heading, body
            heading, body = f"{_full_name(match[1])} {match[2]}".strip(), []
        else:
            body.append(line)
    yield heading, body


def _full_name(tag: str) -> str:
    match = re.fullmatch(r"([A-Za-z]?)(\d*[a-z]?)", tag.strip())
    name = match and _SECTIONS.get(match[1].upper() or "V")
    return f"{name} {match[2]}".strip() if match and name and not match[2].isalpha() else tag.strip()


def _verses_apart(heading: str, body: list[str]) -> Iterator[tuple[str, list[str]]]:
    """Lines that begin with 1, 2 and 3 are three verses under the same chords."""
    numbers = sorted({line[0] for line in body if re.match(r"[1-9]", line)})
    if not numbers:
        yield heading, body
    for number in numbers:
        own = [line for line in body if line[:1] not in numbers or line[0] == number]
        name = heading if len(numbers) == 1 and heading[-1:].isdigit() else heading.rstrip("0123456789 ") or "Verse"
        lines = [re.sub(rf"^{number}\.?", lambda mark: " " * len(mark[0]), line) for line in own]
        yield name if name[-1].isdigit() else f"{name} {number}", lines


def _read_section(draft: ChartDraft, heading: str, body: list[str]) -> None:
    if heading:
        draft.add_text(LineKind.HEADING, heading)
    lines = iter(zip(body, [*body[1:], ""], strict=False))
    for line, following in lines:
        if line.strip() == _PAGE_BREAK:
            draft.next_starts_page = True
        elif line.startswith(";") or is_tab(line):
            draft.add_text(LineKind.TAB if is_tab(line.lstrip(";")) else LineKind.COMMENT, line.lstrip("; "))
        elif line.startswith(".") or is_chord_line(line, draft.vocabulary):
            has_words = _is_sung(following) and not is_chord_line(following, draft.vocabulary)
            _read_pair(draft, f" {line[1:]}" if line[0] == "." else line, next(lines)[0] if has_words else "")
        elif _is_sung(line):
            read_inline(draft, _without_padding(line))


def _is_sung(line: str) -> bool:
    return bool(re.search(r"\w", line)) and not line.startswith((".", ";", _COLUMN_BREAK)) and not is_tab(line)


def _read_pair(draft: ChartDraft, chords: str, words: str) -> None:
    if not draft.vocabulary.tokens(chords):
        if words:
            read_inline(draft, _without_padding(words))
        return
    # The dot has a column of its own, which a writer may have forgotten in the words.
    read_chords(draft, chords, words if words[:1] in ("", " ") else f" {words}")
    for segment in draft.lines[-1].segments if words else ():
        segment.words = _without_padding(segment.words)


def _without_padding(words: str) -> str:
    """`_` stretches a word under its chords, and `|` breaks a line on a projector."""
    return re.sub(r" {2,}", " ", re.sub(r"[_|]", "", words))


def _as_chordpro(sections: list[tuple[str, list[str]]]) -> Iterator[str]:
    for heading, body in sections:
        yield f"{{start_of_verse: {heading}}}"
        for line in body:
            if line.startswith(";"):
                yield f"{{comment: {line[1:]}}}"
            elif line.strip(" |") not in ("", _COLUMN_BREAK, _PAGE_BREAK):
                yield re.sub(r"_|\|\|$", "", line)


def _read_facts(draft: ChartDraft, fields: dict[str, str]) -> None:
    draft.set_metadata("key", fields.get("key", ""))
    draft.set_metadata("flow", ", ".join(map(_full_name, _presentation(fields.get("presentation", ""), draft))))
    if re.fullmatch(r"\d+/\d+", time := fields.get("time_sig") or fields.get("timesig", "")):
        draft.set_metadata("time", time)
    if re.search(r"\d", fields.get("tempo", "")):  # it may be a word such as Moderate
        draft.set_metadata("tempo", fields["tempo"])
    draft.set_metadata("capo", fields.get("capo", ""))
    draft.sounds_as_written = True
    first = next((segment.symbol for line in draft.lines for segment in line.chords), "")
    fret = draft.setting.capo
    shape = transpose_symbol(first, -fret, NoteNames.ENGLISH, use_flats=False)
    if shape != first:
        draft.add_text(LineKind.COMMENT, f"Chords are as they sound. With capo {fret}, play {first} as {shape}.")
        draft.lines.insert(0, draft.lines.pop())
    draft.warnings = [re.sub(r"^line \d+: ", "", warning) for warning in draft.warnings]


def _presentation(text: str, draft: ChartDraft) -> list[str]:
    """Spaces part its tags, but a heading such as `Verse 1` has one too."""
    spaced = {line.words for line in draft.lines if line.kind is LineKind.HEADING and " " in line.words}
    whole = "".join(rf"{re.escape(name)}(?![^\s,])|" for name in sorted(spaced, key=len, reverse=True))
    return re.findall(rf"{whole}[^\s,]+", text, re.IGNORECASE)
