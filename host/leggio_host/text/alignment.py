"""An alignment in a few lines, for people."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from leggio.align.notes.attempt import Alignment, Attempt
from leggio.performance.performance import Performance
from leggio.score.model import Score
from leggio.score.spelling import Spelling
from leggio_host.text.wording import clock, plural

_MOST_BARS = 10
_MOST_NAMED_NOTES = 3


def summary_lines(score: Score, alignment: Alignment, performance: Performance) -> Iterator[str]:
    parts = ", ".join(score.parts[part].name for part in alignment.parts)
    yield f"{score.title} ({parts})" if len(score.parts) > 1 else score.title
    kinds = Counter(addition.kind for attempt in alignment.attempts for addition in attempt.additions)
    counts = {
        "right": alignment.match_count,
        "wrong": kinds["wrong"],
        "added": kinds["added"],
        "in ornaments": kinds["ornament"],
        "outside the attempts": len(alignment.outside),
    }
    missed = sum(len(attempt.missed) for attempt in alignment.attempts) - kinds["wrong"]
    listed = ", ".join(f"{count} {name}" for name, count in counts.items() if count)
    yield f"Notes played: {len(performance.notes)} ({listed}). Missed: {missed}."
    labels = [bar.label or str(number) for number, bar in enumerate(score.bars, 1)]
    if len(set(labels)) < len(list(groupby(labels))):
        labels = [str(number) for number in range(1, len(labels) + 1)]
        yield "The printed bar numbers recur, so bars are counted from the start."
    yield ""
    for number, attempt in enumerate(alignment.attempts, 1):
        yield f"Attempt {number}: {_attempt_text(labels, attempt, performance)}"
    yield from _faults(labels, alignment, performance)


def _attempt_text(labels: Sequence[str], attempt: Attempt, performance: Performance) -> str:
    from_s, to_s = performance.notes[attempt.keys[0]].start_s, performance.notes[attempt.keys[-1]].end_s
    first, last = attempt.matches[0][0].note.bar, attempt.matches[-1][0].note.bar
    edges = [first, *(bar for jump in attempt.jumps for bar in jump), last]
    spans = [labels[a] if a == b else f"{labels[a]}-{labels[b]}" for a, b in zip(edges[::2], edges[1::2], strict=True)]
    noun = "bars" if len(edges) > 2 or first != last else "bar"
    text = f"{clock(from_s)}-{clock(to_s)}, {noun} {', '.join(spans)}"
    if attempt.staff:
        text += f"; {({1: 'right hand', 2: 'left hand'}).get(attempt.staff, f'staff {attempt.staff}')} alone"
    if repeats := [labels[a] for a, b in attempt.jumps if b <= a]:
        text += f"; {plural(len(repeats), 'repeat')} taken after {', '.join(repeats)}"
    return text


def _faults(labels: Sequence[str], alignment: Alignment, performance: Performance) -> Iterator[str]:
    wrong: dict[int, list[str]] = defaultdict(list)
    missed, added = Counter[int](), Counter[int]()
    spelling = Spelling.suiting(press.pitch for press in performance.notes)
    names = [f"{each.ascii_name}{each.octave}" for each in map(spelling.spell, range(128))]
    for attempt in alignment.attempts:
        missed.update(played.note.bar for played in attempt.missed)
        for key, quarter, kind, played in attempt.additions:
            if kind == "wrong" and played:
                wrong[played.note.bar].append(f"{names[performance.notes[key].pitch]} for {names[played.note.pitch]}")
                missed[played.note.bar] -= 1
            elif kind == "added":
                added[attempt.unrolled.bar_at(quarter).bar] += 1
    totals = missed + added + Counter({bar: len(notes) for bar, notes in wrong.items()})
    if totals:
        is_cut = len(totals) > _MOST_BARS
        yield ""
        yield f"The {_MOST_BARS} worst of {len(totals)} bars with faults (--csv lists all):" if is_cut else "Faults:"
    for bar, _ in sorted(totals.most_common(_MOST_BARS)):
        named = list(dict.fromkeys(wrong[bar]))
        examples = ", ".join([*named[:_MOST_NAMED_NOTES], "..."] if len(named) > _MOST_NAMED_NOTES else named)
        faults = {f"wrong ({examples})": len(wrong[bar]), "missed": missed[bar], "added": added[bar]}
        yield f"  bar {labels[bar]}: " + ", ".join(f"{n} {what}" for what, n in faults.items() if n)
