"""A study, takes of it, and a stand's library to keep them in."""

import csv

from leggio import load_score
from leggio.library.archive import Archive
from leggio.library.editions import Edition
from leggio.library.spool import Header
from tests.align.playing import Take, random_bars
from tests.support.notation import musicxml, part
from tests.support.wind import RATE_HZ

BARS = random_bars(8, 0, notes=4)


def study(bars=BARS, title="Study"):
    return musicxml(part(" | ".join(bars)), title=title)


def clean_take(path, **manner):
    return Take(load_score(path)).play(**manner)


def stopping_take(path, bar=4):
    """It breaks off in `bar`, counted from 0, and goes back two bars."""
    score = load_score(path)
    return Take(score).play(range(bar + 1)).play(range(bar - 2, len(score.bars)), pause_s=4)


def keep_take(library, score_path, take=None, samples=None, part_name="Flute", entries=((0, "end"),)):
    """As the stand records it. Returns its folder."""
    archive, title = Archive(library), load_score(score_path).title if score_path else ""
    audio = (0, 0) if samples is None else (RATE_HZ, 1)
    spool = archive.begin(score_path and Edition.read(score_path), Header(0, "", title, part_name, "", 440.0, *audio))
    for key in take.performance.notes if take else ():
        spool.add([key.start_s, "midi", 0x90, key.pitch, key.velocity])
        spool.add([key.end_s, "midi", 0x80, key.pitch, 0])
    if samples is not None:
        spool.add_samples(samples[:, None])
        spool.add([0, "heard"])
    for entry in entries:
        spool.add(entry)
    return archive.file(spool).folder


def rows_of(result):
    assert result.exit_code == 0, result.stderr
    return list(csv.DictReader(result.stdout.splitlines()))


def counts_in(rows, column):
    return {row["place"]: int(row[column]) for row in rows if int(row[column])}


def takes_in(rows):
    return list(dict.fromkeys(row["take"] for row in rows))
