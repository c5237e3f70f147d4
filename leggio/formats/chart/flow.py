"""Sets a song's sections in the order that it states: OnSong's `Flow: V1 C V2 C`, or OpenSong's presentation."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from leggio.formats.chart.draft import MOST_LINES, DraftLine, DraftSegment
from leggio.formats.chart.implied_chords import split_stanzas
from leggio.formats.chart.words import bare_name, names_chorus, repeat_count, section_name
from leggio.score.sheet import LineKind

_SEPARATOR = re.compile(r"\s*(?:[,;|→]|-?>|\s[-–/]\s)\s*")
_COUNT = r"\(?(?:[x×*] ?\d+|\d+ ?[x×])\)?"
_SPACED_ITEM = re.compile(rf"\([^()]*\)|(?:(?i:pre|post) )?[^\s(]+(?: \d+(?![\dx×]))?(?: ?{_COUNT})?")
_SHORTHAND = re.compile(r"[A-Za-z]{1,2}\d*[a-z]?")
_VERSE = re.compile(r"v(?:erse?)? (\d+)")
_ORDER = re.compile(
    r"\W*(?:(?:song |play(?:ing)? )?(?:order|structure|form)|sequence|arrangement|road ?map|ablauf|reihenfolge|ordre"
    r"|orde[nm]|ordine|volgorde|порядок)\s*[:：]\s*(.+?)[\s.]*",
    re.IGNORECASE,
)


@dataclass(eq=False, slots=True)
class _NamedLines:
    name: str  # as `bare_name` gives it; empty for what stands above the first heading
    lines: list[DraftLine]


def order_in(text: str) -> str | None:
    """The list in a line such as `Order: V1, Ch, V2`. These labels have other uses, so it must name sections."""
    labelled = _ORDER.fullmatch(text)
    if not labelled:
        return None
    items = [item for item, _ in _items(labelled[1])]
    names = [item for item in items if section_name(item) or _SHORTHAND.fullmatch(item)]
    is_sure = any(section_name(name) or re.fullmatch(r"[Vv]\d?", name) for name in names)
    return labelled[1] if is_sure and len(names) > max(1, len(items) / 2) else None


def arrange(lines: list[DraftLine], flow: str, *, may_leave_out: bool = True) -> tuple[list[DraftLine], list[str]]:
    """The lines in playing order, and warnings. A section that comes again has the same segments again."""
    items = _items(flow)
    opening, *sections = _sections(lines, [bare_name(item) for item, _ in items])
    arranged, used, missing, semitones, starts_page = list(opening.lines), Counter[_NamedLines](), [], 0, False
    for item, count in items:
        if section := _find(item, sections, used):
            for _ in range(count):
                first, *rest = (_moved(line, semitones, is_again=section in used) for line in section.lines)
                arranged += [replace(first, starts_stanza=True, starts_page=first.starts_page or starts_page), *rest]
                used[section] += 1
                starts_page = False
        elif re.fullmatch(r"-{3,}", item):
            starts_page = bool(arranged)
        elif step := re.fullmatch(r"\{?transpose:? *([+-]?\d{1,2})\}?", item, re.IGNORECASE):
            semitones += int(step[1])
        elif section_name(item) or _SHORTHAND.fullmatch(item):
            missing.append(item)
        else:
            arranged.append(DraftLine(LineKind.COMMENT, [DraftSegment(item)]))
        if len(arranged) > MOST_LINES:
            return lines, [f"its order of sections would make over {MOST_LINES} lines, so it is ignored"]
    if not used:
        return lines, [f"its order of sections, '{flow}', names none of its headings, so it is ignored"]
    left_out = [s.lines[0].words for s in sections if s not in used and s.lines[1:]]
    if left_out and not may_leave_out:
        return lines, [f"its order of sections leaves out {', '.join(dict.fromkeys(left_out))}, so it is ignored"]
    if not missing:
        return arranged, []
    # One of those that are left may be the one that was meant.
    arranged += [line for section in sections if section not in used for line in section.lines]
    return arranged, [f"its order of sections names {', '.join(dict.fromkeys(missing))}, which no heading does"]


def _items(flow: str) -> list[tuple[str, int]]:
    """Each with how many times it is played."""
    if re.fullmatch(r"\w+(?:-\w+){2,}", flow):
        flow = flow.replace("-", " ")
    written = _SEPARATOR.split(flow) if _SEPARATOR.search(flow) else _SPACED_ITEM.findall(flow)
    items = []
    for item in filter(None, written):
        counted = re.fullmatch(rf"([^(].*?) ?({_COUNT})", item)
        count = repeat_count(counted[2].replace("*", "x")) if counted else None
        items.append((counted[1], count) if counted and count else (item, 1))
    return items


def _sections(lines: list[DraftLine], wanted: list[str]) -> list[_NamedLines]:
    """A stanza with no heading goes on with the section above, unless the flow asks for verses that have none."""
    stanzas = split_stanzas(lines)
    headed = [_NamedLines(bare_name(s[0].words), s) for s in stanzas if s[0].kind is LineKind.HEADING]
    verses = {name for name in wanted if _VERSE.fullmatch(name) or name in ("v", "verse")}
    counts_verses = any(not _find(name, headed, Counter()) for name in verses)
    sections, verse_count = [_NamedLines("", [])], 0
    for stanza in stanzas:
        sung = [line for line in stanza if line.kind is LineKind.WORDS and line.words.strip()]
        is_verse = (len(sung) > 1 or any(line.chords for line in sung)) and not stanza[0].in_chorus
        if stanza[0].kind is LineKind.HEADING:
            sections.append(_NamedLines(bare_name(stanza[0].words), list(stanza)))
            verse_count += sections[-1].name.startswith("vers")
        elif counts_verses and is_verse:
            verse_count += 1
            heading = replace(stanza[0], kind=LineKind.HEADING, segments=[DraftSegment(f"Verse {verse_count}")])
            first = replace(stanza[0], starts_stanza=False, starts_page=False)
            sections.append(_NamedLines(f"verse {verse_count}", [replace(heading, bars=[]), first, *stanza[1:]]))
        else:
            sections[-1].lines += stanza
    return sections


def _find(item: str, sections: list[_NamedLines], used: Counter[_NamedLines]) -> _NamedLines | None:
    """By its name, else its initials, else the start of its name. Namesakes are taken in turn."""
    letters, number = _split_name(bare_name(item))
    if not letters and not number:
        return None
    for rank in range(4):
        kin = [section for section in sections if _is_called(section.name, letters, rank)]
        found = [section for section in kin if _split_name(section.name)[1] == number]
        if not found and not number:
            found = [section for section in kin if _split_name(section.name)[0] == _split_name(kin[0].name)[0]]
        elif not found and number.isdigit():
            found = [section for section in kin if not _split_name(section.name)[1]][int(number) - 1 :][:1]
        if found:
            namesakes = [section for section in found if _split_name(section.name)[0] == _split_name(found[0].name)[0]]
            return next((section for section in namesakes if section not in used), namesakes[-1])
    return None


def _split_name(name: str) -> tuple[list[str], str]:
    letters, number = re.split(r"(?=\d)|$", name, maxsplit=1)
    return letters.split(), number.replace(" ", "")


def _is_called(name: str, letters: list[str], rank: int) -> bool:
    words, short = _split_name(name)[0], "".join(letters)
    match rank:
        case 0:
            return "".join(words) == short
        case 1:
            return "".join(word[0] for word in words) == short
        case 2:
            return "".join(words).startswith(short) if short else name.startswith("vers")
    return (short == "pc" and name.startswith("pre")) or (short in ("c", "chorus") and names_chorus(name))


def _moved(line: DraftLine, semitones: int, *, is_again: bool) -> DraftLine:
    setting = replace(line.setting, semitones=line.setting.semitones + semitones)
    line = replace(line, setting=setting)
    return replace(line, starts_page=False, starts_column=False) if is_again else line
