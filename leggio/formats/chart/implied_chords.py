"""Fills in what a chart leaves to the player: verses without chords, and a section that is only named."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace

from leggio.formats.chart.draft import DraftBar, DraftLine, DraftSegment
from leggio.formats.chart.words import asks_for_repeat, bare_name, names_chorus, section_name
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
    named: dict[str, list[DraftLine]] = {}
    result: list[DraftLine] = []
    for stanza in _with_reminders_apart(split_stanzas(lines)):
        alike = [model for model in models[-_MOST_MODELS:] if _is_chorus(model) == _is_chorus(stanza)]
        name = bare_name(stanza[0].words) if stanza[0].kind is LineKind.HEADING else ""
        result += stanza
        if any(line.chords for line in stanza):
            models.append(stanza)
        elif name and all(line.kind is LineKind.COMMENT for line in stanza[1:]):
            is_any_chorus = alike and _is_chorus(stanza) and (section_name(name) or names_chorus(name.split()[0]))
            # Rit. is an Italian chorus only where one was called so. Elsewhere it means slowing down.
            earlier = named.get(name) or (alike[-1] if is_any_chorus and name != "rit" else [])
            if len(result) < len(lines) + _MOST_ADDED_LINES:
                result += [_again(line, stanza[0]) for line in earlier if line.kind is not LineKind.HEADING]
        elif model := next((model for model in reversed(alike) if _scans_like(stanza, model)), None):
            for line, pattern in zip(_sung(stanza), _sung(model), strict=True):
                line.segments = _chords_like(pattern, line.words)
        if name and any(line.chords for line in stanza):
            named[name] = stanza
    return result


def _with_reminders_apart(stanzas: list[list[DraftLine]]) -> Iterator[list[DraftLine]]:
    """`Repeat chorus`, an empty line and other words are a reminder of the chorus, and then the next verse."""
    chorus: list[DraftLine] = []
    for stanza in stanzas:
        heading, *body = stanza
        is_chorus = heading.kind is LineKind.HEADING and names_chorus(heading.words)
        if is_chorus and chorus and _sung(body) and body[0].follows_gap and not body[0].in_chorus:
            is_reminder = asks_for_repeat(heading.words) or not chorus[0].follows_gap
            if is_reminder and _sung(body)[0].words.split()[:2] != _sung(chorus)[0].words.split()[:2]:
                body[0].starts_stanza = True
                yield from ([heading], body)
                continue
        if is_chorus and _sung(body):
            chorus = body
        yield stanza


def _is_chorus(stanza: list[DraftLine]) -> bool:
    return stanza[-1].in_chorus or (stanza[0].kind is LineKind.HEADING and names_chorus(stanza[0].words))


def _sung(stanza: list[DraftLine]) -> list[DraftLine]:
    return [line for line in stanza if line.kind is LineKind.WORDS and line.words.strip()]


def _scans_like(stanza: list[DraftLine], model: list[DraftLine]) -> bool:
    lines, patterns = _sung(stanza), _sung(model)
    if len(lines) != len(patterns) or len(lines) < 2 or not any(line.chords for line in patterns):
        return False
    return all(0.55 < len(a.words) / len(b.words) < 1.8 for a, b in zip(lines, patterns, strict=True))


def _chords_like(pattern: DraftLine, words: str) -> list[DraftSegment]:
    chords, shares, column = [], [], 0
    for segment in pattern.segments:
        if segment.symbol:
            chords.append(segment.implied())
            shares.append(column / len(pattern.words))
        column += len(segment.words)
    return spread_chords(chords, shares, words)


def spread_chords(chords: Sequence[DraftSegment], shares: Sequence[float], words: str) -> list[DraftSegment]:
    """Put each chord over the word that is its share of the way into the line."""
    starts = [i for i, letter in enumerate(words) if i == 0 or words[i - 1] == " " or letter > "\u2e7f"]
    cuts = [starts[bisect_right(starts, share * len(words) + 1) - 1] for share in shares]
    if not cuts:
        return [DraftSegment(words)]
    spread = [replace(c, words=words[a:b]) for c, a, b in zip(chords, cuts, [*cuts[1:], len(words)], strict=True)]
    return [DraftSegment(words[: cuts[0]]), *spread] if cuts[0] else spread


def _again(line: DraftLine, label: DraftLine) -> DraftLine:
    def copied(segments: list[DraftSegment]) -> list[DraftSegment]:
        return [s.implied(s.words, s.remark) if s.symbol else s for s in segments]

    bars = [DraftBar(b.bar, b.opening, [copied(cell) for cell in b.cells], b.closing) for b in line.bars]
    unbroken = replace(line, starts_stanza=False, starts_page=False, starts_column=False)
    return replace(unbroken, segments=copied(line.segments), bars=bars, setting=label.setting)
