"""A report's figures as CSV: a row for each take and each place that it came to."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from leggio_host.report.gathering import Report
from leggio_host.report.review import STOPS, Review, by_place, middle
from leggio_host.text.alignment_csv import as_text
from leggio_host.text.wording import csv_figure, csv_line

COLUMNS = (
    *("take", "place", "times_played", "first_onset_sec", "tempo", "reference_tempo", "loudness", "reference_loudness"),
    *("cents", "wrong", "missed", "extra", "late", "stops", "went_back", "came_back", "tempo_unit", "loudness_unit"),
)


def csv_text(report: Report) -> str:
    rows = [COLUMNS, *(row for review in report.reviews for row in _rows(report, review))]
    return "".join(f"{csv_line(row)}\n" for row in rows)


def _rows(report: Report, review: Review) -> Iterator[tuple[object, ...]]:
    _, places, reference, _ = report.edition_of(review)
    counts, cents = Counter[tuple[int, str]]((mark.place, mark.kind) for mark in review.marks), defaultdict(list)
    for note in review.sounded:
        cents[note.place].append(note.cents)
    for place, visits in by_place(review.visits).items():
        figures = [visits[0].start_s, middle(visit.tempo for visit in visits), reference.tempos.get(place)]
        figures += [middle(visit.loudness for visit in visits), reference.loudnesses.get(place), middle(cents[place])]
        yield (
            *(as_text(review.name), " ".join(places.names[place].splitlines()), len(visits)),
            *map(csv_figure, figures),
            *(counts[place, kind] for kind in ("wrong", "missed", "extra", "late")),
            *(sum(counts[place, kind] for kind in STOPS), counts[place, "back"], counts[place, "again"]),
            *(places.tempo_unit, report.loudness_unit),
        )
