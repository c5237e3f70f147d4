"""A line of a chord grid: `|: C . G . | % |1 F . . . :|2 G . . . |.`"""

import re
import unicodedata
from dataclasses import replace

from leggio.formats.chart.draft import ChartDraft, DraftBar, DraftLine, DraftSegment
from leggio.formats.chart.vocabulary import FINGERING, Vocabulary
from leggio.formats.chart.words import is_mark, repeat_count
from leggio.score.model import Bar
from leggio.score.sheet import LineKind

_BAR_LINE = re.compile(r"(:?\|\|?(?:\.(?!\s*[^\s|].*\|)|:?(?:[1-9](?:,[1-9])*\.?>?(?=\s|$))?:?))")
_BAR_LINE_AMONG_NUMBERS = re.compile(r"(:?\|\|?(?:\.(?!\s*[^\s|].*\|)|:?(?:[1-9]\.(?=\s))?:?))")
_ASIDE = re.compile(rf"(?<![\w/#]){FINGERING}(?!\w)|(?<=\w)(?=[(\[]){FINGERING}|(?<!\S)\([a-z][a-z ]{{3,}}\)")
_STRUMMING = re.compile(r"\s*:?\|+:?[sS]\s")


def read_grid_line(draft: ChartDraft, text: str) -> None:
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).replace("‖", "||").strip()
    if _STRUMMING.match(text):
        draft.add_text(LineKind.TAB, text)
        return
    vocabulary = draft.vocabulary
    margin, *pieces = (_BAR_LINE_AMONG_NUMBERS if vocabulary.has_numbers else _BAR_LINE).split(text)
    if not pieces or _is_music(margin, vocabulary, least_cells=2):
        margin, pieces = "", ["|", margin, *pieces]
    if _is_music(pieces[-1], vocabulary, least_cells=1) or len(pieces) == 2:
        pieces += ["|", ""]
    if margin.strip():
        draft.add_text(LineKind.HEADING, margin.strip(" :"))

    remark = pieces[-1].strip()
    line = DraftLine(LineKind.GRID, [DraftSegment(remark)] if remark else [])
    passage = _passage(draft)
    for opening, content, closing in zip(pieces[:-2:2], pieces[1:-2:2], pieces[2::2], strict=True):
        if content.strip() or opening == "|":
            bar = _read_bar(draft, opening, content, closing, passage)
            line.bars.append(bar)
            passage.append(bar)
    if not line.bars:
        return
    if count := repeat_count(remark):
        last = line.bars[-1]
        if last.bar.plays == 1 and not last.bar.endings:
            line.bars[0].bar = replace(line.bars[0].bar, starts_repeat=True)
        last.bar = replace(last.bar, plays=count)
    draft.add(line)


def _is_music(text: str, vocabulary: Vocabulary, least_cells: int) -> bool:
    """Whether the text outside a line's outer bar lines is a bar too, and not a label or a remark."""
    tokens = text.split()
    is_cell = [token in (".", "/", "%") or vocabulary.names_chord(token) for token in tokens]
    is_label = len(tokens) < least_cells and bool(re.fullmatch(r"[A-H]\s*", text))
    return bool(tokens) and all(is_cell) and not is_label


def _passage(draft: ChartDraft) -> list[DraftBar]:
    """The latest bars before this line, which its repeat signs may refer to."""
    earlier = [bar for line in draft.lines[-8:] for bar in line.bars]
    return earlier[-8:]


def _read_bar(draft: ChartDraft, opening: str, content: str, closing: str, before: list[DraftBar]) -> DraftBar:
    tokens = re.sub(r"[\[\]]|(?<=\.)(?=\.)", " ", _ASIDE.sub("", content)).split()
    previous = before[-1] if before else None
    endings = frozenset(map(int, re.findall(r"\d", opening)))
    if not endings and previous and previous.closing == "|" and not opening.endswith(":"):
        endings = previous.bar.endings
    counts_beats = draft.time is None and "." in tokens and len(tokens) in (3, 5, 7)
    bar = Bar(
        quarters=len(tokens) if counts_beats else draft.bar_quarters,
        tempo_qpm=draft.tempo_qpm,
        starts_repeat=opening.endswith(":") or bool(previous and previous.closing.endswith(":")),
        plays=2 if closing.startswith(":") else 1,
        endings=endings,
    )
    cells = [_read_cell(token) for token in tokens]
    follows_double_repeat = previous and any(s.remark == "%%" for cell in previous.cells for s in cell)
    bars_back = 1 if "%" in tokens else 2 if "%%" in tokens or follows_double_repeat else 0
    if bars_back and len(before) >= bars_back and not any(s.symbol for cell in cells for s in cell):
        sign = next((token for token in tokens if "%" in token), "")
        cells = _repeated_cells(before[-bars_back:], sign)
    return DraftBar(bar, opening, cells or [[]], closing)


def _read_cell(token: str) -> list[DraftSegment]:
    if token == ".":
        return []
    return [
        DraftSegment(remark=part.lstrip("*"))
        if not part or is_mark(part) or part.startswith("*")
        else DraftSegment(symbol=part)
        for part in token.split("~")
    ]


def _repeated_cells(bars: list[DraftBar], sign: str) -> list[list[DraftSegment]]:
    """The first of `bars` again. Bars that hold one chord between them only go on holding it."""
    if sum(bool(segment.symbol) for bar in bars for cell in bar.cells for segment in cell) < 2:
        return [[DraftSegment(remark=sign)]]
    cells = [[s.implied() if s.symbol else DraftSegment() for s in cell] for cell in bars[0].cells]
    cells[0] = cells[0] or [DraftSegment()]
    cells[0][0].remark = sign
    return cells
