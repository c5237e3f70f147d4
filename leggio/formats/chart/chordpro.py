"""ChordPro (chordpro.org). Lines that use none of its markup are read as chord text."""

import re
from copy import deepcopy
from dataclasses import replace
from pathlib import Path

from leggio.base.errors import BadFileError
from leggio.formats.chart.chord_text import read_plain_line, without_chorus_label
from leggio.formats.chart.definitions import read_definition
from leggio.formats.chart.diagrams import find_diagrams
from leggio.formats.chart.draft import MOST_LINES, ChartDraft, DraftLine, DraftSegment, Setting
from leggio.formats.chart.grid import read_grid_line
from leggio.formats.chart.headers import capo_in, facts_in, is_header
from leggio.formats.chart.line_kinds import heading_in, is_chord_line, is_tab, split_label
from leggio.formats.chart.tidying import tidy_lines
from leggio.formats.chart.vocabulary import FINGERING
from leggio.formats.chart.words import is_mark, mentions_section, names_chorus, remarked_section, section_name
from leggio.score.chords import parse_chord
from leggio.score.sheet import LineKind

LONGEST_LINE = 2000

_SHORT_NAMES = {
    "t": "title",
    "st": "subtitle",
    "np": "new_page",
    "ns": "new_song",
    "col": "columns",
    "colb": "column_break",
    **dict.fromkeys(("npp", "new_physical_page"), "new_page"),
    **dict.fromkeys(("c", "ci", "cb", "comment_italic", "comment_box", "highlight"), "comment"),
    **{f"so{kind[0]}": f"start_of_{kind}" for kind in ("chorus", "verse", "bridge", "tab", "grid")},
    **{f"eo{kind[0]}": f"end_of_{kind}" for kind in ("chorus", "verse", "bridge", "tab", "grid")},
}
_METADATA = re.compile(
    r"(sort)?(title|artist)|subtitle|composer|lyricist|arranger|copyright|album|year|duration|tag|ccli"
    r"|key|time|tempo|capo|flow|author|words|text|lyrics|music|translat(ion|or)|book|number|keywords|topic|footer"
)
_PRINT_SETTINGS = re.compile(
    r"(text|chord|chorus|tab|grid|label|title|footer|toc)(font|size|colou?r)|[tc][fs]|diagrams"
    r"|n?g|(no_)?grid|titles|pagetype|image|x_\w+|\+.*"
)
_FOREIGN_BLOCKS = ("abc", "ly", "svg")
_DIRECTIVE = re.compile(r"\{\s*(\+?[\w.]+)(?:-(\w+)(!?))?\s*[:\s]?\s*(.*?)\s*\}")
_BRACKETS = re.compile(r"\[([^\[\]]*)\]")
_FINGERED = re.compile(rf"(?<=\S)(?:\s+|\s*(?=[(<]))(?:{FINGERING})$")
_MARKUP = re.compile(r"</?(?:b|i|u|s|tt|big|small|su[bp]|span|img|sym|strut)\b[^<>]*>|%\{[^{}]*(?:\{\}[^{}]*)?\}")


def read_song(path: Path, text: str, first_line: int = 1) -> ChartDraft:
    """`text` is one song, which begins on that line of the file."""
    lines, vocabulary = tidy_lines(text, first_line)
    reader = _ChordProReader(path, ChartDraft(vocabulary=vocabulary))
    reader.read(lines)
    return reader.draft


def read_inline(draft: ChartDraft, text: str) -> None:
    """Add one line that has its chords in brackets."""
    _ChordProReader(Path(), draft).read_inline(text)


class _ChordProReader:
    def __init__(self, path: Path, draft: ChartDraft) -> None:
        self.draft = draft
        self._path = path
        self._block = ""
        self._block_start = 0
        self._is_hidden = False
        self._chorus: list[DraftLine] = []
        self._transpositions: list[Setting] = []
        self._first_symbols: dict[str, list[str]] = {}
        self._block_symbols: list[str] = []
        self._has_plain_chords = self._is_chordpro = False

    def read(self, numbered: dict[int, str]) -> None:
        numbers, lines = list(numbered), list(numbered.values())
        vocabulary = self.draft.vocabulary
        plain = [line for line in lines if "[" not in line and is_chord_line(line, vocabulary)]
        self._has_plain_chords = bool(plain)
        self._is_chordpro = is_chordpro = any(map(self._has_inline_chords, lines))
        self._has_plain_chords = any(not is_chordpro or line.strip() not in ("A", "Am") for line in plain)
        diagrams = find_diagrams(lines, vocabulary)
        index = 0
        while index < len(lines):
            self.draft.line_number = numbers[index]
            text, index = lines[index].rstrip(), index + 1
            while is_chordpro and text.endswith("\\") and index < len(lines) and self._block != "tab":
                text, index = text[:-1] + lines[index].strip(), index + 1
            following = lines[index].rstrip() if index < len(lines) else ""
            self._check_growth(text)
            if index == len(lines) and re.search(r"^\{[^}]*$|\[[^\]]{0,8}$", text):
                raise BadFileError(
                    self._path,
                    f"it is cut off inside a bracket on line {numbers[-1]}",
                    "Close it, or copy the file again",
                )
            if self._read_markup(text):
                continue
            if index - 1 in diagrams:
                self.draft.add_text(LineKind.TAB, text.expandtabs())
            else:
                index += self._read_music(text, "" if index in diagrams else following)
        if self._block in ("tab", *_FOREIGN_BLOCKS):
            self.draft.warn(f"{{end_of_{self._block}}} is missing, so no chords were read after its start")

    def _has_inline_chords(self, text: str) -> bool:
        # Beside lines of plain chords, a letter alone in brackets names a section.
        is_letter = self._has_plain_chords and re.fullmatch(r"\s*\[[A-H]\d?\]:?\s*(?:\(.*\)|x ?\d|\dx)?\s*", text)
        if is_letter or "[" not in text or is_header(text) or re.match(r"#|\s*\{\s*key\b", text):
            return False
        return any(self.draft.vocabulary.names_chord(_FINGERED.sub("", name)) for name in _BRACKETS.findall(text))

    def _check_growth(self, joined_line: str) -> None:
        if len(joined_line) > LONGEST_LINE:
            cause = f"line {self.draft.line_number} goes on for over {LONGEST_LINE} characters"
            raise BadFileError(self._path, cause, "Take out some of the backslashes that join its lines")
        if len(self.draft.lines) > MOST_LINES:
            cause = f"it has over {MOST_LINES} lines with its choruses written out"
            raise BadFileError(self._path, cause, "Keep one song to a file")

    def _read_markup(self, text: str) -> bool:
        """Deal with a line unless it is words or chords."""
        stripped = text.strip()
        is_braced = stripped.startswith("{") and stripped.endswith("}")
        directives = [_DIRECTIVE.fullmatch(part) for part in re.split(r"(?<=\})\s*(?=\{)", stripped)]
        if self._is_hidden or self._block in _FOREIGN_BLOCKS:
            if is_braced and re.match(r"\{\s*(end_of_|eo\w\s*\})", stripped, re.IGNORECASE):
                self._end_block()
        elif is_braced and all(directives):
            for directive in filter(None, directives):
                self._read_directive(*directive.groups(""))
        elif text.startswith("#") and not re.match(r"#[1-7]", text if self.draft.vocabulary.has_numbers else ""):
            pass
        elif not stripped:
            self.draft.next_starts_stanza = True
        elif self._block == "tab":
            self.draft.add_text(LineKind.TAB, text.expandtabs())
        elif self._block == "textblock":
            self.draft.add_text(LineKind.COMMENT, _MARKUP.sub("", stripped))
        elif self._block == "grid":
            read_grid_line(self.draft, _MARKUP.sub("", text))
        else:
            if stripped.startswith("{"):
                self.draft.warn("a directive must be `{name: value}`, alone on its line; this is shown as words")
            return False
        return True

    def _read_music(self, text: str, following: str) -> bool:
        """True if the following line was read too."""
        if self._is_chordpro:
            text = re.sub(r"\\u(?![dD][89a-fA-F])([0-9a-fA-F]{4})", lambda code: chr(int(code[1], 16)), text)
            text = _MARKUP.sub("", text)
        if self._is_chordpro and self._is_inline(text):
            self.read_inline(text)
            return False
        return read_plain_line(self.draft, text, "" if self._has_inline_chords(following) else following)

    def _is_inline(self, text: str) -> bool:
        vocabulary = self.draft.vocabulary
        if self._has_inline_chords(text):
            return not is_tab(text) and not section_name(text)
        if "[" not in text:  # among chords in brackets, a lone `A` or `Am` is a word
            return not self._has_plain_chords and text.strip() in ("A", "Am")
        heading = heading_in(text) or ""
        is_heading = mentions_section(heading) or re.match(r"[^\W\d][a-z]{3}|[A-H]\d?(?: |$)", heading)
        is_labelled = all(is_mark(name) or self._is_remark(name) for name in _BRACKETS.findall(text))
        is_chords = is_labelled and (is_chord_line(text, vocabulary) or split_label(text, vocabulary))
        return not (is_heading or is_header(text) or is_chords)

    def read_inline(self, text: str) -> None:
        before, *pairs = _BRACKETS.split(re.sub(r"\s+", " ", text.strip()))
        if before.rstrip().endswith(":") and (label := section_name(before)):
            self.draft.add_text(LineKind.HEADING, label)
            before = ""
        elif pairs and not before and not pairs[1].strip(": ") and pairs[2:] and (label := section_name(pairs[0])):
            self.draft.add_text(LineKind.HEADING, label)
            pairs = pairs[2:]
        before = without_chorus_label(self.draft, before).lstrip()
        segments = [DraftSegment(before)] if before else []
        names_chord = self.draft.vocabulary.names_chord
        for bracketed, words in zip(pairs[::2], pairs[1::2], strict=True):
            name = self._recall_symbol() if bracketed == "^" else _FINGERED.sub("", bracketed.strip())
            if not name or name.startswith("*") or is_mark(name) or self._is_remark(name):
                segments.append(DraftSegment(words, remark=name.removeprefix("*")))
                continue
            is_several = " " in name and not parse_chord(name) and all(map(names_chord, name.split()))
            symbols = name.split() if is_several else [name]
            segments += [DraftSegment(symbol=symbol) for symbol in symbols]
            segments[-1].words = words
            self._block_symbols += symbols
        if any("[" in segment.words for segment in segments):
            self.draft.warn("a [ is never closed, so it is shown as words")
        self.draft.add(DraftLine(LineKind.WORDS, segments))

    def _is_remark(self, name: str) -> bool:
        return bool(section_name(name) or re.fullmatch(FINGERING, name) or capo_in(name))

    def _recall_symbol(self) -> str:
        """`[^]` is the chord at the same place in the first block of this kind."""
        symbols = self._first_symbols.get(self._block, [])[len(self._block_symbols) :]
        return symbols[0] if symbols else "^"

    def _read_directive(self, written_name: str, selector: str, negated: str, value: str) -> None:
        name = _SHORT_NAMES.get(written_name.lower(), written_name.lower())
        if name == "meta":
            name, _, value = value.partition(" ")
            name = name.lower() if _METADATA.fullmatch(name.lower()) else "x_meta"
        value = _MARKUP.sub(lambda match: self.draft.metadata.get(match[0][2:-1], ""), value).strip()
        if name in ("define", "chord"):
            read_definition(self.draft, value, selector, is_negated=bool(negated), is_binding=name == "define")
        elif selector and (selector.lower() == "guitar") == bool(negated):
            self._is_hidden = name.startswith("start_of_")
        elif name.startswith("start_of_"):
            self._start_block(name.removeprefix("start_of_"), value)
        elif name.startswith("end_of_"):
            self._end_block()
        elif _METADATA.fullmatch(name):
            if name == "title" and value and self.draft.next_starts_page and self.draft.lines:
                self.draft.add_text(LineKind.HEADING, value)
            if name == "subtitle":
                self._note_capo(value)
            self.draft.set_metadata(name, value)
        elif name == "comment":
            self._add_comment(value)
        elif name == "chorus":
            self._recall_chorus(_label(value))
        elif name == "transpose":
            self._transpose(value)
        else:
            self._read_layout(name, written_name, value)

    def _read_layout(self, name: str, written_name: str, value: str) -> None:
        if name == "new_page":
            self.draft.next_starts_page = True
        elif name == "column_break":
            self.draft.next_starts_column = True
        elif name == "columns":
            self.draft.set_columns(value)
        elif name != "new_song" and not _PRINT_SETTINGS.fullmatch(name):
            self.draft.warn(f"the directive {{{written_name}}} is not known, so it is ignored")

    def _note_capo(self, text: str) -> None:
        if fret := dict(facts_in(text)).get("capo"):
            self.draft.set_stated_fact("capo", fret)

    def _add_comment(self, text: str) -> None:
        self._note_capo(text)
        if self._has_inline_chords(text) and not section_name(text):
            self.read_inline(text)
        elif name := section_name(text) or (re.fullmatch(r"[A-Z]\d?'?", text) and text):
            self.draft.add_text(LineKind.HEADING, name)
        elif remarked_section(text) and not split_label(text, self.draft.vocabulary):
            self.draft.add_text(LineKind.HEADING, text)
        elif text:
            self.draft.add_text(LineKind.COMMENT, text)

    def _start_block(self, kind: str, value: str) -> None:
        is_nested = self.draft.in_chorus and kind in ("tab", "grid", "textblock", *_FOREIGN_BLOCKS)
        if not is_nested:
            self._end_block()
            self._block_start, self.draft.in_chorus = len(self.draft.lines), kind == "chorus"
        self._block = kind
        label = _label(re.sub(r"^(\d+\+)?\d+(x\d+)?(\+\d+)?", "", value) if kind == "grid" else value)
        follows_heading = bool(self.draft.lines) and self.draft.lines[-1].kind is LineKind.HEADING
        if kind in _FOREIGN_BLOCKS:
            self.draft.warn(f"{kind} blocks are not shown")
        elif label or (kind in ("chorus", "bridge") and not follows_heading):
            self.draft.add_text(LineKind.HEADING, label or kind.capitalize())

    def _end_block(self) -> None:
        if self._is_hidden:
            self._is_hidden = False
            return
        if self.draft.in_chorus and self._block != "chorus":
            self._block = "chorus"
            return
        if self._block == "chorus":
            self._chorus = self.draft.lines[self._block_start :]
        if self._block_symbols:
            self._first_symbols.setdefault(self._block, self._block_symbols)
        self._block, self._block_symbols = "", []
        self.draft.in_chorus, self.draft.next_starts_stanza = False, True

    def _recall_chorus(self, label: str) -> None:
        headings = (line.words for line in self.draft.lines if line.kind is LineKind.HEADING)
        if not self._chorus and not any(map(names_chorus, headings)):
            self.draft.warn("{chorus} has no chorus before it to repeat")
        lines = deepcopy(self._chorus)
        own_label = lines.pop(0).words if lines and lines[0].kind is LineKind.HEADING else "Chorus"
        was_in_chorus, self.draft.in_chorus = self.draft.in_chorus, True
        self.draft.add_text(LineKind.HEADING, label or own_label)
        for line in lines:
            self.draft.next_starts_stanza = line.starts_stanza
            self.draft.add(line)
        self.draft.in_chorus, self.draft.next_starts_stanza = was_in_chorus, True

    def _is_flat_key(self, semitones: int) -> bool:
        key = parse_chord(self.draft.metadata.get("key", ""))
        if not key:
            return False
        major_tonic = key.root + 3 if 3 in key.intervals else key.root
        return (major_tonic + semitones) % 12 in (1, 3, 5, 8, 10)

    def _transpose(self, value: str) -> None:
        """Transpositions add up, and one without a value takes back the latest."""
        match = re.fullmatch(r"([+-]?\d{1,2})\s*([sfk]?)", value.replace("−", "-"))
        now = self.draft.setting
        if match:
            self._transpositions.append(now)
            semitones = now.semitones + int(match[1])
            use_flats = {"f": True, "s": False, "k": self._is_flat_key(semitones)}.get(match[2], semitones < 0)
            self.draft.setting = replace(now, semitones=semitones, use_flats=use_flats)
        elif value:
            self.draft.warn(f"the transposition '{value}' is not a number of semitones, so it is ignored")
        elif self._transpositions:
            self.draft.setting = replace(self._transpositions.pop(), capo=now.capo, key=now.key)


def _label(value: str) -> str:
    if not re.match(r"\w+=", value):
        return value.strip()
    match = re.search(r"""label=(["'])(.*?)\1""", value)
    return match[2].replace("\\n", " ").strip() if match else ""
