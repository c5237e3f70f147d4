"""Fills in what a chart leaves to the player: verses without chords, and a chorus that is only named."""

from bisect import bisect_right
from dataclasses import replace

from leggio.formats.chart.draft import DraftBar, DraftLine, DraftSegment
from leggio.formats.chart.words import names_chorus, section_name
from leggio.score.sheet import LineKind

_MOST_MODELS = 12  # how many earlier stanzas are tried
_MOST_ADDED_LINES = 2000


def split_stanzas(lines: list[DraftLine]) -> list[list[DraftLine]]:
    stanzas: list[list[DraftLine]] = []
    for line in lines:
        if line.starts_stanza or not stanzas:
            stanzas.append([])
        stanzas[-1].append(line)
    return stanzas


def imply_chords(lines: list[DraftLine]) -> list[DraftLine]:
    models: list[list[DraftLine]] = []
    result: list[DraftLine] = []
    for stanza in split_stanzas(lines):
        alike = [model for model in models[-_MOST_MODELS:] if _is_chorus(model) == _is_chorus(stanza)]
        result += stanza
        if any(line.chords for line in stanza):
            models.append(stanza)
        elif len(stanza) == 1 and _is_chorus(stanza) and section_name(stanza[0].words):
            if alike and len(result) < len(lines) + _MOST_ADDED_LINES:
                result += [_again(line, stanza[0]) for line in alike[-1] if line.kind is not LineKind.HEADING]
        elif model := next((model for model in reversed(alike) if _scans_like(stanza, model)), None):
            for line, pattern in zip(_sung(stanza), _sung(model), strict=True):
                line.segments = _spread_chords(pattern, line.words)
    return result


def _is_chorus(stanza: list[DraftLine]) -> bool:
    return stanza[-1].in_chorus or (stanza[0].kind is LineKind.HEADING and names_chorus(stanza[0].words))


def _sung(stanza: list[DraftLine]) -> list[DraftLine]:
    return [line for line in stanza if line.kind is LineKind.WORDS and line.words.strip()]


def _scans_like(stanza: list[DraftLine], model: list[DraftLine]) -> bool:
    lines, patterns = _sung(stanza), _sung(model)
    if len(lines) != len(patterns) or len(lines) < 2 or not any(line.chords for line in patterns):
        return False
    return all(0.55 < len(a.words) / len(b.words) < 1.8 for a, b in zip(lines, patterns, strict=True))


def _spread_chords(pattern: DraftLine, words: str) -> list[DraftSegment]:
    """Put each of the pattern's chords over the word that is as far into this line."""
    starts = [i for i, letter in enumerate(words) if i == 0 or words[i - 1] == " " or letter > "\u2e7f"]
    chords, cuts, column = [], [], 0
    for segment in pattern.segments:
        if segment.symbol:
            chords.append(segment)
            cuts.append(starts[bisect_right(starts, column * len(words) / len(pattern.words) + 1) - 1])
        column += len(segment.words)
    if not cuts:
        return [DraftSegment(words)]
    spread = [c.implied(words[a:b]) for c, a, b in zip(chords, cuts, [*cuts[1:], len(words)], strict=True)]
    return [DraftSegment(words[: cuts[0]]), *spread] if cuts[0] else spread


def _again(line: DraftLine, label: DraftLine) -> DraftLine:
    def copied(segments: list[DraftSegment]) -> list[DraftSegment]:
        return [s.implied(s.words, s.remark) if s.symbol else s for s in segments]

    bars = [DraftBar(b.bar, b.opening, [copied(cell) for cell in b.cells], b.closing) for b in line.bars]
    return replace(
        line, segments=copied(line.segments), bars=bars, setting=label.setting, starts_stanza=False, starts_page=False
    )
