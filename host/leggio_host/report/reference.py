"""What the takes' tempo and loudness are set against: one take, the norm of several, or the written tempo."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from leggio.align.norm.average import compute_norm
from leggio.base.errors import LeggioError
from leggio.score.model import Score
from leggio_host.report.note_review import visits_of
from leggio_host.report.places import Places
from leggio_host.report.review import Review, Visit, by_place, middle

_LEAST_SHARED = 1 / 3


class Reference(NamedTuple):
    name: str
    tempos: dict[int, float]  # by place
    loudnesses: dict[int, float]


def reference_of(score: Score, models: Sequence[Review], name: str, *, in_db: bool) -> Reference:
    """With `in_db`, the models have been through `with_relative_db`. Without models, it is the written tempo."""
    if not models:
        written = [bar.tempo_qpm for bar in score.bars]  # none before the first mark, which may be far into the piece
        written = written if any(written) else [score.tempo_qpm] * len(written)
        tempos = {place: qpm for place, qpm in zip(Places(score).of_bar, written, strict=True) if qpm}
        return Reference("the written tempo" if tempos else "", tempos, {})
    takes = [model.visits for model in models]
    aligned = [model.aligned for model in models if model.aligned]
    with suppress(LeggioError):  # chords have no norm, nor have takes without a note in common: their bars are averaged
        if len(aligned) == len(models) > 1:
            norm = compute_norm(aligned)
            visits = tuple(visits_of(norm.performance, norm.alignment))
            takes = [_relative_db(visits, is_velocity=True) if in_db else visits]
    return Reference(name, _means(takes, "tempo"), _means(takes, "loudness"))


def difference(review: Review, reference: Reference) -> tuple[float | None, float | None]:
    """In the middle of the take's places: how much faster it is, in per cent, and how much louder.

    There is no figure if the reference has few of those places, as when only one movement has a metronome mark.
    """
    tempos, loudnesses = _means([review.visits], "tempo"), _means([review.visits], "loudness")
    if len(tempos.keys() & reference.tempos.keys()) < _LEAST_SHARED * len(tempos):
        return None, None
    return (
        middle(100 * (tempos[place] / usual - 1) for place, usual in reference.tempos.items() if place in tempos),
        middle(loudnesses[place] - usual for place, usual in reference.loudnesses.items() if place in loudnesses),
    )


def with_relative_db(review: Review) -> Review:
    """A recording's level depends on the microphone, so it can be compared only around its own middle."""
    return replace(review, visits=_relative_db(review.visits, is_velocity=not review.is_recording))


def _relative_db(visits: Sequence[Visit], *, is_velocity: bool) -> tuple[Visit, ...]:
    levels_db = [40 * math.log10(v.loudness) if is_velocity and v.loudness else v.loudness for v in visits]
    usual_db = middle(levels_db) or 0.0
    return tuple(
        v._replace(loudness=None if db is None else db - usual_db) for v, db in zip(visits, levels_db, strict=True)
    )


def _means(takes: Sequence[Sequence[Visit]], figure: str) -> dict[int, float]:
    figures: dict[int, list[float]] = {}
    for visits in takes:
        for place, here in by_place(visits).items():
            if (value := middle(getattr(visit, figure) for visit in here)) is not None:
                figures.setdefault(place, []).append(value)
    return {place: fmean(values) for place, values in figures.items()}
