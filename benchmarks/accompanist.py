"""How well the accompanist keeps with real players: as they played, with notes missing, and hearing itself."""

import argparse
import time
from itertools import cycle
from pathlib import Path

import numpy as np

from benchmarks.duet_plots import plot_duet
from benchmarks.duets import duets_of, hands_of
from benchmarks.targets import Targets
from leggio.accompany.rehearsal import RecordedKey
from tests.support.echoing_room import in_blocks, play_in_room

_TOGETHER = {"accompany-duet": 0.94, "accompany-hands": 0.97, "accompany-wind": 0.95}
_ASYNCHRONY_REACH_S, _OUTPUT_LATENCY_S = 0.3, 0.025
_STOP_S, _JOINED_NOTES = 4.0, 4
_DRAW_COUNT = 4  # for each take, of the notes that are removed and of the place of a restart


def changed_by_cutting(duet, rng):
    """How many notes before a cut differ from those played to the whole recording."""
    count = int(rng.integers(len(duet.sounds) // 4, len(duet.sounds)))
    cut_s = duet.sounds[count][0]
    short, whole = (
        [note for note in each.notes if note.time_s < cut_s] for each in (duet.play(duet.sounds[:count]), duet.played)
    )
    return len(set(short) ^ set(whole))


def bars_around_restart(duet, rng):
    """The player stops and goes back: how many bars it plays on, and how many pass before it is with them again."""
    onsets = {onset.event: onset for onset in duet.music.parts.onsets}
    arrivals = duet.played.arrivals
    stop = int(rng.integers(len(arrivals) // 3, len(arrivals) * 4 // 5))
    start = max(stop - int(rng.integers(8, 24)), 0)
    stop_s, start_s = arrivals[stop].time_s - 0.06, arrivals[start].time_s - 0.06
    times_s = np.cumsum(duet.music.parts.lengths_s)
    written_s = times_s[onsets[arrivals[stop].event].moment] - times_s[onsets[arrivals[start].event].moment]
    bar_s = onsets[arrivals[start].event].bar_s * np.clip((stop_s - start_s) / max(written_s, 1e-3), 0.5, 2)
    shift_s = stop_s + _STOP_S + bar_s - start_s
    before, after = [s for s in duet.sounds if s[0] < stop_s], [s for s in duet.sounds if s[0] >= start_s]
    if duet.is_on_keys:
        sounds = before + [RecordedKey(key.time_s + shift_s, *key[1:]) for key in after]
    else:
        rate_hz = before[0].sample_rate_hz
        silence = np.zeros(round((shift_s + after[0].end_s - before[-1].end_s) * rate_hz) - len(after[0].samples))
        sounds = in_blocks(
            np.concatenate([*(b.samples for b in before), silence, *(b.samples for b in after)]), rate_hz
        )
    rehearsal = duet.play(sounds)
    last_s = max((note.time_s for note in rehearsal.notes if note.time_s < start_s + shift_s), default=stop_s)
    truth = [(at_s + shift_s, pitch) for at_s, pitch in duet.truth if at_s >= start_s]
    hits = np.isfinite(duet.lateness_s(rehearsal, truth=truth))
    firsts = np.flatnonzero(np.convolve(hits, np.ones(_JOINED_NOTES), "valid") == _JOINED_NOTES)
    joined_s = truth[firsts[0]][0] if len(firsts) else np.inf
    return (last_s - stop_s) / bar_s, (joined_s - truth[0][0]) / bar_s


def report_suite(targets, name, duets, plots):
    started_s, rng = time.thread_time(), np.random.default_rng(0)
    scores = [duet.together(duet.played) for duet in duets]
    share = 100 * (time.thread_time() - started_s) / sum(duet.sounds[-1][0] for duet in duets)
    together = np.mean(scores)

    def report_loss(what, rehearsals, at_most=None):
        loss = together - np.mean([duet.together(rehearsal) for duet, rehearsal in zip(cycle(duets), rehearsals)])
        targets.report(f"{name}: loss {what}", loss, "", at_most=at_most)

    def median_ms(rehearsals):
        lateness_s = [duet.lateness_s(each, _ASYNCHRONY_REACH_S) for duet, each in zip(duets, rehearsals, strict=True)]
        return 1000 * np.nanmedian(np.concatenate(lateness_s))

    targets.report(f"{name}: together", together, "", at_least=_TOGETHER.get(name))
    targets.report(f"{name}: together, worst take", min(scores), "")
    late_ms = median_ms([duet.played for duet in duets])
    targets.report(f"{name}: signed median asynchrony", late_ms, "ms")
    if name == "accompany-wind":
        targets.report(f"{name}: its size", abs(late_ms), "ms", at_most=25)
    targets.report(f"{name}: share of a core", share, "%", at_most=10)
    report_loss("with 25 ms of output latency", delayed := [duet.play(latency_s=_OUTPUT_LATENCY_S) for duet in duets])
    targets.report(f"{name}: signed median asynchrony then", median_ms(delayed), "ms")
    thinned = [duet.play(duet.with_notes_removed(rng)) for _ in range(_DRAW_COUNT) for duet in duets]
    report_loss("with a tenth of the notes gone", thinned, 0.05)
    if not duets[0].is_on_keys:
        report_loss("hearing itself", [play_in_room(duet.rehearsal, duet.sounds) for duet in duets], 0.05)
    targets.report(f"{name}: notes changed by a cut", sum(changed_by_cutting(d, rng) for d in duets), "", at_most=0)
    on_bars, joining_bars = np.array([bars_around_restart(duet, rng) for duet in duets for _ in range(_DRAW_COUNT)]).T
    targets.report(f"{name}: bars played after a stop, most", on_bars.max(), "", at_most=1)
    targets.report(f"{name}: bars to join a restart, median", np.median(joining_bars), "", at_most=2)
    targets.report(f"{name}: restarts joined within two bars", np.mean(joining_bars <= 2), "", at_least=1)
    for duet in duets if plots else ():
        plot_duet(duet, plots / f"{name}-{duet.name}.png")


def report_learning(targets, name, duets):
    """Each take is accompanied with what all the others teach."""
    taught = [duet.music.taught_by([other.played.arrivals for other in duets if other is not duet]) for duet in duets]
    for latency_s in (0.0, _OUTPUT_LATENCY_S):
        pairs = zip(duets, taught, strict=True)
        gains = [
            d.together(d.play(music=m, latency_s=latency_s)) - d.together(d.play(latency_s=latency_s)) for d, m in pairs
        ]
        targets.report(f"{name}: gain from earlier takes at {1000 * latency_s:.0f} ms", np.mean(gains), "")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--plots", type=Path, help="a folder for a picture of each run beside the real partner")
    options, targets = parser.parse_args(), Targets()
    if options.plots:
        options.plots.mkdir(parents=True, exist_ok=True)
    for suite in sorted(options.corpus.glob("accompany-*")):
        report_suite(targets, suite.name, duets := list(duets_of(suite)), options.plots)
        if suite.name == "accompany-duet":
            report_learning(targets, suite.name, duets)
    for suite in sorted(options.corpus.glob("keyboard-[cv]*")):
        scores = [duet.together(duet.played) for duet in hands_of(suite)]
        targets.report(f"{suite.name}, upper staff: together in {len(scores)} takes", np.mean(scores), "")
    targets.finish()


if __name__ == "__main__":
    main()
