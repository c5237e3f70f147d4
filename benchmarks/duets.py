"""The cases of an `accompany-*` suite, and how an accompanist's notes are set against the real partner's."""

import csv
import json
from collections import defaultdict
from functools import cached_property

import numpy as np

from leggio import load_score
from leggio.accompany.manner import Manner
from leggio.accompany.partner import prepare
from leggio.accompany.rehearsal import RecordedKey, Rehearsal, recorded_sounds
from leggio.follow.sequence import make_sequence
from leggio.score.parts import choose_part, chosen_music

TOGETHER_S = 0.1
_FADE_S = 0.01


class Duet:
    def __init__(self, name, score, sounds, truth, part=None, staff=None):
        """`truth` has the time and the pitch of each of the partner's notes."""
        self.name, self.sounds, self.truth = name, sounds, truth
        self.solo, self.music = prepare(make_sequence(score, part=choose_part(score, part)), staff)
        self.is_on_keys = isinstance(sounds[0], RecordedKey)

    def rehearsal(self, music=None, latency_s=0.0):
        return Rehearsal(self.solo, music or self.music, Manner(), latency_s=latency_s)

    def play(self, sounds=None, **options):
        rehearsal = self.rehearsal(**options)
        rehearsal.hear_all(self.sounds if sounds is None else sounds)
        rehearsal.finish()
        return rehearsal

    @cached_property
    def played(self):
        return self.play()

    def lateness_s(self, rehearsal, reach_s=TOGETHER_S, truth=None):
        """For each of the partner's notes, of the nearest played one of its pitch that is free. NaN if none is near."""
        free, found_s = defaultdict(list), []
        for time_s, pitch, _ in rehearsal.notes:
            free[pitch].append(time_s)
        for due_s, pitch in truth or self.truth:
            nearest_s = min(free[pitch], key=lambda time_s: abs(time_s - due_s), default=np.inf)
            if is_near := abs(nearest_s - due_s) <= reach_s:
                free[pitch].remove(nearest_s)
            found_s.append(nearest_s - due_s if is_near else np.nan)
        return np.array(found_s)

    def together(self, rehearsal):
        """The corpus's measure."""
        return 2 * np.isfinite(self.lateness_s(rehearsal)).sum() / (len(rehearsal.notes) + len(self.truth))

    def with_notes_removed(self, rng, share=0.1):
        """From a recording, the notes are cut where the accompanist heard them when none was missing."""
        if self.is_on_keys:
            return without_keys(self.sounds, lambda _: rng.random() < share)
        onsets_s = np.unique([time_s for _, time_s in self.played.arrivals])
        is_removed = np.append(rng.random(len(onsets_s) - 1) < share, False)
        rate_hz, samples = self.sounds[0].sample_rate_hz, np.concatenate([block.samples for block in self.sounds])
        is_kept = ~is_removed[onsets_s.searchsorted(np.arange(len(samples)) / rate_hz + 2 * _FADE_S) - 1]
        fade = np.hanning(round(2 * _FADE_S * rate_hz))
        samples *= np.convolve(is_kept, fade / fade.sum(), "same")
        pieces = np.split(samples, np.cumsum([len(block.samples) for block in self.sounds])[:-1])
        return [block._replace(samples=piece) for block, piece in zip(self.sounds, pieces, strict=True)]


def duets_of(suite):
    for case in json.loads((suite / "suite.json").read_text())["cases"]:
        options = dict(zip(case["arguments"][::2], case["arguments"][1::2], strict=True))
        rows = csv.DictReader((suite / case["truth"]).read_text().splitlines())
        truth = [(float(row["time"]), int(row["pitch"])) for row in rows]
        score, sounds = load_score(suite / case["score"]), list(recorded_sounds(suite / case["recording"], []))
        yield Duet(case["name"], score, sounds, truth, options.get("--part"), int(options.get("--staff", 0)) or None)


def hands_of(suite):
    """From a suite of whole performances with their alignments: the upper staff is the player, the rest the partner."""
    for case in json.loads((suite / "suite.json").read_text())["cases"]:
        if "notes" not in case:
            continue
        score, sounds = load_score(suite / case["score"]), list(recorded_sounds(suite / case["recording"], []))
        lower_ids = {note.id for note in chosen_music(score, choose_part(score)).notes if note.staff > 1}
        rows = csv.DictReader((suite / case["notes"]).read_text().splitlines())
        matched = (row for row in rows if row["label"] == "match" and row["score_id"] in lower_ids)
        truth = sorted((float(row["perf_onset_sec"]), int(row["pitch"])) for row in matched)
        lower = {(round(at_s, 2) + step / 100, pitch) for at_s, pitch in truth for step in (-1, 0, 1)}
        lower = {(round(at_s, 2), pitch) for at_s, pitch in lower}
        upper = without_keys(sounds, lambda key, lower=lower: (round(key.time_s, 2), key.pitch) in lower)
        yield Duet(case["name"], score, upper, truth, staff=1)


def without_keys(keys, is_removed):
    """Each goes with its release."""
    removed, kept = {}, []
    for key in keys:
        if key.velocity:
            removed[key.pitch] = is_removed(key)
        if not removed.get(key.pitch):
            kept.append(key)
    return kept
