"""Reviews many takes, and leaves out those that cannot be used."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from leggio.audio.sound_files import AudioFile
from leggio.base.errors import BadFileError, LeggioError
from leggio.base.progress import Progress, no_progress, stage
from leggio.score.model import Score
from leggio_host.report.counterparts import counterparts, on_edition
from leggio_host.report.places import Places
from leggio_host.report.reference import Reference, reference_of, with_relative_db
from leggio_host.report.review import Review
from leggio_host.report.reviewing import review
from leggio_host.report.sources import Source, Unusable
from leggio_host.report.trouble import Trouble, worst_places

_RECORDED_S_LIKE_KEYS = 60.0  # a recording of this length is about as much work as a take of keys


class ReportEdition(NamedTuple):
    score: Score
    places: Places
    reference: Reference
    from_latest: dict[int, int]  # the place here of each place in the last take's edition


@dataclass(frozen=True, slots=True)
class Report:
    reviews: tuple[Review, ...]
    editions: tuple[ReportEdition, ...]  # the last take's comes first
    troubles: tuple[Trouble, ...]  # by the places of that one
    in_db: bool  # loudness is in dB around each take's middle, and not in velocity
    skipped: tuple[str, ...]  # why, for each take that is left out

    @property
    def loudness_unit(self) -> str:
        return "dB" if self.in_db else "velocity"

    def edition_of(self, review: Review) -> ReportEdition:
        return next(edition for edition in self.editions if edition.score is review.score)


def gather(
    sources: Sequence[Source | Unusable],
    against: Sequence[Source | Unusable] = (),
    *,
    part_name: str | None = None,
    a4_hz: float | None = None,
    progress: Progress = no_progress,
    warn: Callable[[str], None] = lambda _: None,
) -> Report:
    """Raises `LeggioError` only if no take can be used, or none of those to compare them `against`."""
    work_done = [0.0, *accumulate(map(_work, (*against, *sources)))]
    skipped: list[str] = []

    def reviewed(number: int, source: Source | Unusable) -> Review:
        if isinstance(source, Unusable):
            raise source.error
        before, after = (work / work_done[-1] for work in work_done[number : number + 2])
        return review(source, part_name, a4_hz, stage(progress, before, after))

    def usable(group: Sequence[Source | Unusable], first_number: int, noun: str) -> list[Review]:
        reviews = []
        for number, source in enumerate(group, first_number):
            try:
                reviews.append(reviewed(number, source))
            except BadFileError as error:
                if len(group) == 1:
                    raise
                warn(f"Skipped {error}")
                skipped.append(f"{source.name}: {error.cause}.")  # the page may be passed on, so it names no folder
        if group and not reviews:
            raise LeggioError(f"None of the {len(group)} {noun} can be used. Check that they are of this piece.")
        return reviews

    models = usable(against, 0, "reference takes")
    return _compared(usable(sources, len(against), "takes"), models, skipped)


def _work(source: Source | Unusable) -> float:
    with suppress(LeggioError, OSError):
        if isinstance(source, Source) and source.paths[0].is_file():
            with AudioFile(source.paths[0]) as audio:
                return 0.1 + audio.length_s / _RECORDED_S_LIKE_KEYS
    return 1.0


def _compared(reviews: list[Review], models: list[Review], skipped: list[str]) -> Report:
    if in_db := any(each.is_recording for each in (*reviews, *models)):
        reviews, models = list(map(with_relative_db, reviews)), list(map(with_relative_db, models))
    name = f"the reference ({models[0].name})" if len(models) == 1 else f"the norm of {len(models)} reference takes"
    if not models and len(reviews) > 1:
        models, name = reviews, f"the norm of these {len(reviews)} takes"

    pairings: dict[tuple[int, int], dict[int, int]] = {}

    def paired(score: Score, other: Score) -> dict[int, int]:
        if (key := (id(score), id(other))) not in pairings:
            pairings[key] = counterparts(score, other)
        return pairings[key]

    def moved(group: list[Review], score: Score) -> list[Review]:
        return [each if each.score is score else on_edition(each, score, paired(each.score, score)) for each in group]

    latest, editions = reviews[-1].score, []
    for score in {id(each.score): each.score for each in reversed(reviews)}.values():
        reference = reference_of(score, moved(models, score), name, in_db=in_db)
        places = Places(score)
        same = {place: place for place in range(len(places.names))} if score is latest else paired(latest, score)
        editions.append(ReportEdition(score, places, reference, same))
    return Report(tuple(reviews), tuple(editions), tuple(worst_places(moved(reviews, latest))), in_db, tuple(skipped))
