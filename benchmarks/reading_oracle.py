"""Opens and engraves every MusicXML and MIDI file in some folders, and compares MusicXML's notes with music21's."""

import argparse
import os
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import music21

from leggio import LeggioError, load_score
from leggio.score.order import bar_starts
from leggio.score.parts import part_choices
from leggio_display.layout.geometry import Geometry
from leggio_display.view import lay_out


def our_notes(score):
    """The bar, the onset within it and the sounding pitch of every note."""
    starts = bar_starts(score)
    notes = (note for part in score.parts for note in part.notes if note.is_pitched)
    return Counter((note.bar, round(note.quarter - starts[note.bar], 3), note.pitch) for note in notes)


def their_notes(path):
    with warnings.catch_warnings(action="ignore"):
        score = music21.converter.parse(path, forceSource=True)
        notes = Counter()
        for staff in score.toSoundingPitch().parts:
            for bar, measure in enumerate(staff.getElementsByClass("Measure")):
                for item in measure.flatten().notes.getElementsNotOfClass("Harmony"):
                    heads = [
                        head for head in getattr(item, "notes", [item]) if head.isNote and head.notehead != "slash"
                    ]
                    notes.update((bar, round(float(item.offset), 3), round(head.pitch.ps)) for head in heads)
    return notes


def check(path):
    try:
        score = load_score(path)
        for part in part_choices(score)[:3]:
            engraving = lay_out(score, Geometry(), part).layout
            if engraving.engraver and engraving.engraver.wait():
                return "not engraved", part.name
    except LeggioError as error:
        return "refused", str(error).removeprefix(f"{path}: ")
    if path.suffix == ".mid":
        return "opened", ""
    try:
        ours, theirs = our_notes(score), their_notes(path)
    except Exception as error:  # noqa: BLE001 - music21's failure is a result too
        return "music21 fails", repr(error)[:80]
    if ours == theirs:
        return "agrees", ""
    return "differs", f"of {ours.total()}, ours {sorted(ours - theirs)[:3]}, theirs {sorted(theirs - ours)[:3]}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    paths = [path for folder in parser.parse_args().folders for path in sorted(folder.rglob("*"))]
    verdicts = Counter()
    with tempfile.TemporaryDirectory() as os.environ["XDG_CACHE_HOME"]:
        for path in paths:
            if path.suffix in (".xml", ".musicxml", ".mxl", ".mid"):
                verdict, detail = check(path)
                verdicts[verdict] += 1
                if detail:
                    print(f"{path.name}: {verdict}: {detail}", flush=True)
    print(dict(verdicts))


if __name__ == "__main__":
    main()
