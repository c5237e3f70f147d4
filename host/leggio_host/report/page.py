"""A report as HTML."""

import base64
import hashlib
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from leggio.base.progress import Progress, no_progress
from leggio.performance.performance import Performance
from leggio_host.report.chart_lines import chart_lines
from leggio_host.report.gathering import Report, ReportEdition
from leggio_host.report.reference import difference
from leggio_host.report.review import STOPS, AtNote, Review
from leggio_host.report.sound import key_numbers
from leggio_host.report.staves import Staves
from leggio_host.text.wind import OUT_OF_TUNE_CENTS
from leggio_host.text.wording import clock, counted

_SCRIPTS = ("drawing.js", "players.js", "plots.js", "marks.js", "details.js", "report.js")
_LONGEST_HEADING, _LONGEST_NAME = 12, 26


def content_policy() -> str:
    """The page may run its own script and no other, and may load nothing."""
    digest = base64.b64encode(hashlib.sha256(_script().encode()).digest()).decode()
    sources = "style-src 'unsafe-inline'; font-src data:; img-src data:; media-src blob:"
    return f"default-src 'none'; script-src 'sha256-{digest}'; {sources}; base-uri 'none'; form-action 'none'"


def render(
    report: Report,
    recordings: dict[Path, bytes],
    progress: Progress = no_progress,
    links: Sequence[tuple[str, str]] = (),
) -> bytes:
    """One file that needs no other. `links` are words and addresses, for the studio's own copy."""
    reviews, engravings = report.reviews, _engravings(report, progress)
    numbers = [report.editions.index(report.edition_of(review)) for review in reviews]
    are_short = len({each.name for each in reviews if len(each.name) <= _LONGEST_HEADING}) == len(reviews)
    is_numbered = len(reviews) > 1 and not are_short
    names = [_shortened(each.name) for each in reviews]
    short_names = [each.name if are_short else "" for each in reviews]
    templates = Environment(
        loader=PackageLoader("leggio_host.report", "static"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    templates.globals |= {"clock": clock, "counted": counted, "chart_lines": chart_lines, "STOPS": STOPS}
    html = templates.get_template("page.html").render(
        report=report,
        engravings=engravings,
        names=[f"{number}. {name}" if is_numbered else name for number, name in enumerate(names, 1)],
        headings=[f"No. {number}" if is_numbered else name for number, name in enumerate(short_names, 1)],
        differences=[difference(each, report.edition_of(each).reference) for each in reviews],
        has_notes=any(each.aligned for each in reviews),
        has_chords=not all(each.aligned for each in reviews),
        common={
            "loudnessUnit": report.loudness_unit,
            "outOfTuneCents": OUT_OF_TUNE_CENTS,
            "takeCount": len(reviews),
            "editions": list(map(_edition_facts, report.editions)),
        },
        takes=[_take_facts(each, number, engravings[number]) for each, number in zip(reviews, numbers, strict=True)],
        sounds=[_sound(each, recordings) for each in reviews],
        style=_static_text("report.css"),
        script=_script(),
        policy=content_policy(),
        links=links,
    )
    return html.encode(errors="replace")  # a file's name need not be valid text


def _engravings(report: Report, progress: Progress) -> list[dict[int, Staves]]:
    """For each edition, each part that was played. A chart has none."""
    engravings = []
    for number, (score, places, _, _) in enumerate(report.editions):
        reviews, staves = [each for each in report.reviews if each.score is score], {}
        parts = sorted({part for each in reviews for part in each.parts}) if score.sheet.has_staves else []
        for part in parts:
            played = {visit.place for each in reviews if part in each.parts for visit in each.visits}
            staves[part] = Staves(score, part, played, places.names)
            progress((number + len(staves) / len(parts)) / len(report.editions))
        engravings.append(staves)
    return engravings


def _shortened(name: str) -> str:
    """Takes differ at the end of their names more often than at the start."""
    return name if len(name) <= _LONGEST_NAME else f"{name[:10]}…{name[11 - _LONGEST_NAME :]}"


def _script() -> str:
    return "\n".join(['"use strict";', *map(_static_text, _SCRIPTS)])


def _static_text(name: str) -> str:
    return files("leggio_host.report").joinpath("static", name).read_text(encoding="utf-8")


def _rounded(figure: float | None, digits: int = 1) -> float | None:
    return None if figure is None else round(figure, digits)


def _edition_facts(edition: ReportEdition) -> dict[str, Any]:
    _, places, reference, from_latest = edition
    return {
        "names": places.names,
        "labels": places.labels,
        "noun": places.noun,
        "tempoUnit": places.tempo_unit,
        "fromLatest": from_latest,
        "reference": {
            "name": reference.name,
            "tempo": [(place, round(tempo, 1)) for place, tempo in sorted(reference.tempos.items())],
            "loudness": [(place, round(level, 1)) for place, level in sorted(reference.loudnesses.items())],
        },
    }


def _take_facts(review: Review, edition: int, staves: dict[int, Staves]) -> dict[str, Any]:
    """Rows, which report.js gives their names."""

    def spot(at: AtNote | int) -> dict[str, Any] | None:
        if not staves:
            return {"chord": at}
        part = at.part if isinstance(at, AtNote) else review.parts[0]
        found = staves[part].spot(at)
        return {"part": part, "at": found, "isChord": int(not isinstance(at, AtNote))} if found else None

    return {
        "edition": edition,
        "parts": review.parts,
        "remarks": review.remarks,
        "visits": [
            (v.place, v.attempt, round(v.start_s, 2), round(v.end_s, 2), _rounded(v.tempo), _rounded(v.loudness))
            for v in review.visits
        ],
        "marks": [
            (m.place, m.attempt, round(m.time_s, 2), m.kind, spot(m.at), m.text, m.label)
            for m in sorted(review.marks, key=lambda mark: mark.time_s)
        ],
        "notes": [
            (
                n.place,
                n.attempt,
                round(n.time_s, 2),
                spot(n.at),
                n.written_pitch,
                n.name,
                round(n.cents),
                [*map(round, n.curve_db)],
            )
            for n in review.sounded
        ],
    }


def _sound(review: Review, recordings: dict[Path, bytes]) -> tuple[str, str]:
    """Its kind and its content, in which no character means anything to HTML."""
    if isinstance(review.sound, Performance):
        return "keys", ",".join(map(str, key_numbers(review.sound)))
    return ("opus", base64.b64encode(recordings[review.sound]).decode()) if review.sound in recordings else ("none", "")
