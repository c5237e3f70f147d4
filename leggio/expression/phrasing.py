"""Lays an interpretation's phrases over a piece as it is played."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from leggio.base.errors import LeggioError
from leggio.expression.apex import Candidate, apex_candidates
from leggio.expression.harmony import Harmony
from leggio.expression.interpretation import Interpretation, Phrase
from leggio.expression.markings import PLAIN, PUBLISHED, Marking
from leggio.expression.melody import Anchor, Melody
from leggio.expression.proposals import propose_phrases
from leggio.expression.score_sequence import sequence_from_score
from leggio.expression.shaping import Arc, Plan
from leggio.score.bar_names import bar_labels, beat_at
from leggio.score.model import Score
from leggio.score.unrolled import SAME_QUARTER, Unrolled


@dataclass(frozen=True, slots=True)
class Passage:
    """One pass through a phrase."""

    phrase: Phrase
    notes: range  # of its part's melody
    apex: int
    pass_number: int
    pass_count: int
    is_proposed: bool
    arc: Arc


class Phrasing:
    """One piece, for the player of one part. The source is the score, or a MIDI `performance` of it."""

    def __init__(
        self,
        score: Score,
        part: int,
        markings: Sequence[Marking] = PUBLISHED,
        performance: Path | None = None,
    ) -> None:
        if not score.sheet.has_staves or not any(each.notes for each in score.parts):
            raise LeggioError(f"{score.title} has no notes to play. Choose MusicXML or MIDI with a melody in it.")
        self.score, self.part, self.markings, self.labels = score, part, tuple(markings), bar_labels(score)
        if performance:
            from leggio.expression.performed_sequence import sequence_from_performance  # noqa: PLC0415 - slow to import

            self.unrolled, self.sequence = sequence_from_performance(score, part, performance)
        else:
            self.unrolled = Unrolled(score)
            self.sequence = sequence_from_score(self.unrolled, part)
        self.melody = Melody(self.unrolled, part, self.sequence.span)
        self._melodies = {score.parts[part].name: self.melody}
        self._harmonies: dict[int, Harmony] = {}
        self._placed: dict[tuple[Phrase, bool, bool], list[Passage]] = {}
        self._anchors: dict[str, set[Anchor]] = {}
        self._proposals: list[Phrase] = []
        self._proposed_around: set[tuple[str, Anchor, Anchor]] = set()

    @property
    def part_name(self) -> str:
        return self.score.parts[self.part].name

    @cached_property
    def printed(self) -> Melody:
        """The melody as it stands on the page, with no repeat played."""
        return Melody(Unrolled(self.score, range(len(self.score.bars))), self.part)

    def candidates(self, notes: range, *, weighs_harmony: bool, melody: Melody | None = None) -> list[Candidate]:
        """Their indices are the melody's."""
        melody = melody or self.melody
        if weighs_harmony and melody.part not in self._harmonies:
            self._harmonies[melody.part] = Harmony(melody)
        rule = self._harmonies[melody.part].votes if weighs_harmony else None
        found = apex_candidates(melody.notes[notes.start : notes.stop], self.sequence.clock, rule)
        return [replace(candidate, index=notes[candidate.index]) for candidate in found]

    def passages(self, interpretation: Interpretation, *, fills_gaps: bool = False) -> list[Passage]:
        """In playing order. With `fills_gaps`, what is left plain is divided into phrases too."""
        fitting = [phrase for phrase in interpretation.phrases if self.fits(phrase)]
        harmony = interpretation.weighs_harmony
        own = sorted(fitting, key=lambda phrase: phrase.pass_number is None)
        placed = [passage for phrase in own for passage in self._place(phrase, harmony, is_proposed=False)]
        if interpretation.proposes or fills_gaps:
            for proposal in self._propose([phrase for phrase in fitting if phrase.part == self.part_name]):
                phrase = proposal if interpretation.proposes else replace(proposal, marking=PLAIN, strength=1.0)
                placed += self._place(phrase, harmony, is_proposed=True)
        taken: set[tuple[int, int]] = set()
        passages = []
        for passage in placed:
            notes = {(passage.arc.part, index) for index in passage.notes}
            if taken.isdisjoint(notes):
                taken |= notes
                passages.append(passage)
        return sorted(passages, key=lambda passage: passage.arc.start)

    def plan(self, interpretation: Interpretation) -> Plan:
        """Where phrases of several parts overlap, that of the player's own part sets the time."""
        arcs = [passage.arc for passage in self.passages(interpretation) if passage.phrase.marking != PLAIN]
        timed: list[tuple[float, float]] = []
        planned = []
        for arc in sorted(arcs, key=lambda arc: (arc.part != self.part, arc.part)):
            place = bisect_right(timed, (arc.start, arc.end))
            neighbours = timed[max(place - 1, 0) : place + 1]
            if all(end <= arc.start + SAME_QUARTER or start >= arc.end - SAME_QUARTER for start, end in neighbours):
                timed.insert(place, (arc.start, arc.end))
                planned.append(arc)
            else:
                planned.append(arc._replace(moves_time=False))
        return Plan(tuple(sorted(planned, key=lambda arc: arc.start)), interpretation.yields, interpretation.gives_back)

    def fits(self, phrase: Phrase) -> bool:
        """False if the score has changed under it."""
        if phrase.part not in self._anchors and (melody := self._melody_of(phrase.part)):
            self._anchors[phrase.part] = {*melody.anchors, *Melody(self.printed.unrolled, melody.part).anchors}
        return {phrase.first, phrase.last} <= self._anchors.get(phrase.part, set())

    def name_bars(self, phrase: Phrase) -> str:
        first, last = (self.labels[min(end.bar, len(self.labels) - 1)] for end in (phrase.first, phrase.last))
        return first if first == last else f"{first}-{last}"

    def beat_of(self, anchor: Anchor) -> float:
        return beat_at(self.score, anchor.bar, anchor.offset_quarters)

    def name_note(self, anchor: Anchor) -> str:
        return f"{self.labels[anchor.bar]}:{self.beat_of(anchor):g}"

    def warnings(self, interpretation: Interpretation) -> list[str]:
        return [
            f"the {phrase.marking.name} of {phrase.part} in bars {self.name_bars(phrase)} no longer fits the score, "
            "so it is not played"
            for phrase in interpretation.phrases
            if not self.fits(phrase)
        ]

    def _melody_of(self, name: str) -> Melody | None:
        names = [part.name for part in self.score.parts]
        if name not in self._melodies and name in names:
            self._melodies[name] = Melody(self.unrolled, names.index(name), self.sequence.span)
        return self._melodies.get(name)

    def _propose(self, taken: list[Phrase]) -> list[Phrase]:
        """Marking a proposed phrase moves none of the others, so they are seldom worked out again."""
        spans = {phrase.span for phrase in taken}
        if not (self._proposals and self._proposed_around <= spans <= {each.span for each in self._proposals}):
            self._proposed_around, self._proposals = spans, propose_phrases(self.printed, self.markings, taken)
        return self._proposals

    def _place(self, phrase: Phrase, weighs_harmony: bool, *, is_proposed: bool) -> list[Passage]:
        key = phrase, weighs_harmony, is_proposed
        if key not in self._placed:
            self._placed[key] = list(self._passes(*key))
        return self._placed[key]

    def _passes(self, phrase: Phrase, weighs_harmony: bool, is_proposed: bool) -> Iterator[Passage]:
        melody = self._melodies[phrase.part]
        runs = melody.passes(phrase.first, phrase.last)
        for number, run in enumerate(runs, 1):
            if phrase.pass_number not in (None, number):
                continue
            apex = next((index for index in run if melody.anchors[index] == phrase.apex), None)
            if apex is None:
                found = self.candidates(run, weighs_harmony=weighs_harmony, melody=melody)
                apex = found[0].index if found else max(run, key=lambda index: melody.notes[index].note.pitch)
            start, last = melody.notes[run.start].played_quarter, melody.notes[run[-1]]
            following = melody.notes[run.stop].played_quarter if run.stop < len(melody.notes) else math.inf
            marking = phrase.marking.scaled(phrase.strength)
            end = min(last.played_end, following)
            arc = Arc(start, melody.notes[apex].played_quarter, end, following, melody.part, marking)
            yield Passage(phrase, run, apex, number, len(runs), is_proposed, arc)
