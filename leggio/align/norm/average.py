"""Hoshishiba and Horiguchi's normative performance: the mean of several, each scaled to its own length."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean

import numpy as np

from leggio.align.norm.order import usual_order
from leggio.align.norm.pedal import Pedalling, presses_of, usual_pedalling
from leggio.align.norm.warped_take import NoteId, WarpedTake, id_of
from leggio.align.notes.attempt import Addition, Alignment, Attempt, NoteTake
from leggio.align.notes.state_space import struck_notes
from leggio.base.arrays import Floats
from leggio.base.errors import LeggioError
from leggio.base.midi_numbers import CONTROL, PROGRAM, SOFT, SOSTENUTO, SUSTAIN
from leggio.performance.performance import Control, KeyPress, Performance, part_channel
from leggio.performance.tempo_map import TempoMap
from leggio.score.order import DEFAULT_TEMPO_QPM
from leggio.score.unrolled import PlayedNote, Unrolled

KEPT_SHARE = 0.8
_LEAD_IN_S = 0.5
_SHORTEST_S = 0.005
_SCALING_ROUNDS = 12
_PEDAL_BEYOND_S = 10.0  # how long before the first note and after the last the pedal counts
_PEDALS = SUSTAIN, SOSTENUTO, SOFT


def compute_norm(takes: Iterable[tuple[Performance, Alignment]], *, kept_share: float = KEPT_SHARE) -> NoteTake:
    """Average takes of one score, each given with its alignment. They may differ in repeats, or be fragments.

    A note is kept if `kept_share` of the takes that came to it played it. The norm's one attempt has the bars in the
    order that it plays them.
    """
    takes = list(takes)
    if not 0 <= kept_share <= 1:
        raise LeggioError(f"A share of {kept_share:g} is out of range. Choose from 0 to 1.")
    if not takes or any(not each.attempts or each.score != takes[0][1].score for _, each in takes):
        raise LeggioError("A norm is made of one or more takes of one score. Align each to the same score.")
    order = usual_order([alignment for _, alignment in takes])
    parts = tuple(sorted({part for _, alignment in takes for part in alignment.parts}))
    players = [player for take in takes if (player := WarpedTake(order, *take)).keys]
    written = [played for played in struck_notes(order, parts) if any(id_of(played) in p.keys for p in players)]
    kept = [played for played in written if _played_share(id_of(played), players) >= kept_share - 1e-9]
    if not kept:
        raise LeggioError("The takes have no note in common. Leave out those that are far from the score.")
    line, scales = _mean_timeline(order, written, players)
    reached_s = line.time_s([played.played_quarter for played in kept]).tolist()
    sounds = [
        (key._replace(start_s=key.start_s + at_s, end_s=key.end_s + at_s), played, is_ornament)
        for played, at_s in zip(kept, reached_s, strict=True)
        for key, is_ornament in _mean_keys(played, players, scales, part_channel(parts.index(played.part)))
    ]
    sounds.sort(key=lambda sound: sound[0].start_s)
    keys = _one_at_a_time([key for key, _, _ in sounds])
    onsets_s, end_s = np.unique(reached_s), max(key.end_s for key in keys)
    controls = sorted(_controls(order, parts, players, line, onsets_s, end_s), key=lambda control: control.time_s)

    lead_s = _LEAD_IN_S - min([keys[0].start_s, *(time_s for time_s, _ in controls if np.isfinite(time_s))])
    performance = Performance(
        tuple(key._replace(start_s=key.start_s + lead_s, end_s=key.end_s + lead_s) for key in keys),
        tuple(Control(max(time_s + lead_s, 0.0), message) for time_s, message in controls),
    )
    line = TempoMap(line.quarters, line.times_s + lead_s)
    key_of = {played: key for key, (_, played, is_ornament) in enumerate(sounds) if not is_ornament}
    ornaments = tuple(
        Addition(key, float(line.quarter(performance.notes[key].start_s)), "ornament", played)
        for key, (_, played, is_ornament) in enumerate(sounds)
        if is_ornament
    )
    matches, missed = tuple((n, key_of[n]) for n in kept), tuple(n for n in written if n not in key_of)
    attempt = Attempt(order, matches, missed, (), ornaments, range(len(keys)), line)
    return NoteTake(performance, Alignment((attempt,), tuple(addition.key for addition in ornaments), parts))


def _played_share(note_id: NoteId, players: Sequence[WarpedTake]) -> float:
    struck, left_out = sum(note_id in p.keys for p in players), sum(note_id in p.left_out for p in players)
    return struck / (struck + left_out)


def _mean_timeline(
    order: Unrolled, written: Sequence[PlayedNote], players: Sequence[WarpedTake]
) -> tuple[TempoMap, list[float]]:
    """Also each player's length over the mean length. What a take lacks is filled in from the others, at its pace."""
    onsets = np.array([played.played_quarter for played in written])
    bars = [bar.played_quarter for bar in order.bars if onsets[0] < bar.played_quarter < onsets[-1]]
    quarters = np.unique(np.r_[onsets, bars].round(6))
    gaps_s = np.array([np.r_[player.gaps_s(quarters), _overhang_s(player, written)] for player in players])
    is_known = ~np.isnan(gaps_s)
    gaps_s, scales = np.nan_to_num(gaps_s), np.ones(len(players))
    for _ in range(_SCALING_ROUNDS):
        mean_s = (gaps_s / scales[:, None]).sum(axis=0) / np.maximum(is_known.sum(axis=0), 1)
        usual_s = is_known @ mean_s
        scales = np.divide(gaps_s.sum(axis=1), usual_s, out=np.ones(len(players)), where=usual_s > 0).clip(1e-3)
        scales /= scales.mean()
    steps, has_mean = np.diff(quarters), is_known.any(axis=0)[:-1]
    quarter_s = np.full(len(steps), 60 / (order.score.tempo_qpm or DEFAULT_TEMPO_QPM))
    if has_mean.any():
        quarter_s = np.interp(quarters[:-1], quarters[:-1][has_mean], (mean_s[:-1] / steps)[has_mean])
    return TempoMap(quarters, np.r_[0, np.cumsum(steps * quarter_s)]), scales.tolist()


def _overhang_s(player: WarpedTake, written: Sequence[PlayedNote]) -> float:
    """How far the first chord reaches before its position, and the last after its own."""
    first, last = (
        [key for note_id, key in player.keys.items() if note_id.played_quarter == id_of(end).played_quarter]
        for end in (written[0], written[-1])
    )
    return max(key.end_s for key in last) - min(key.start_s for key in first) if first and last else np.nan


def _mean_keys(
    played: PlayedNote, players: Sequence[WarpedTake], scales: Sequence[float], channel: int
) -> Iterator[tuple[KeyPress, bool]]:
    """The note's key, and those of its ornament. Trills have no mean, so that of the median length stands for all."""
    note_id = id_of(played)
    struck = [(player, scale) for player, scale in zip(players, scales, strict=True) if note_id in player.keys]
    velocity = fmean(player.keys[note_id].velocity for player, _ in struck)
    model, scale = sorted(struck, key=lambda each: len(each[0].ornaments.get(note_id, ())))[len(struck) // 2]
    if note_id in model.ornaments:
        louder = velocity - model.keys[note_id].velocity
        for index, key in enumerate([model.keys[note_id], *model.ornaments[note_id]]):
            own = min(max(round(key.velocity + louder), 1), 127)
            yield KeyPress(key.pitch, own, key.start_s / scale, key.end_s / scale, channel), index > 0
        return
    starts_s = [player.keys[note_id].start_s / scale for player, scale in struck]
    if not played.note.is_grace:
        starts_s += [
            p.left_out[note_id] / scale for p, scale in zip(players, scales, strict=True) if note_id in p.left_out
        ]
    length_s = fmean((player.keys[note_id].end_s - player.keys[note_id].start_s) / scale for player, scale in struck)
    yield KeyPress(played.note.pitch, round(velocity), fmean(starts_s), fmean(starts_s) + length_s, channel), False


def _one_at_a_time(keys: list[KeyPress]) -> list[KeyPress]:
    """A key is let go before it is struck again."""
    next_s: dict[tuple[int, int], float] = {}
    released = []
    for key in reversed(keys):
        end_s = min(key.end_s, next_s.get((key.channel, key.pitch), np.inf))
        released.append(key._replace(end_s=max(end_s, key.start_s + _SHORTEST_S)))
        next_s[key.channel, key.pitch] = key.start_s
    return released[::-1]


def _controls(
    order: Unrolled, parts: Sequence[int], players: Sequence[WarpedTake], line: TempoMap, onsets_s: Floats, end_s: float
) -> Iterator[Control]:
    for index, part in enumerate(parts):
        channel = part_channel(index)
        yield Control(-np.inf, bytes((PROGRAM | channel, order.score.parts[part].program)))
        playing = [(player, own) for player in players if (own := player.channel_of(part)) is not None]
        for pedal in _PEDALS if playing else ():
            pedallings = [_pedalling(p, presses_of(p.performance.controls, own, pedal), line) for p, own in playing]
            for press_s, lift_s in usual_pedalling(pedallings, onsets_s, end_s):
                yield Control(press_s, bytes((CONTROL | channel, pedal, 127)))
                yield Control(lift_s, bytes((CONTROL | channel, pedal, 0)))


def _pedalling(player: WarpedTake, presses_s: Floats, line: TempoMap) -> Pedalling:
    """Moved into the norm's time note by note, so that each change keeps its place among the notes."""
    last_s = max(key.end_s for key in player.performance.notes)
    presses_s = np.where(np.isinf(presses_s), last_s, presses_s)
    moved, heard_s = [np.empty((0, 2))], []
    for reached, own_s in player.clocks(line.quarters):
        norm_s = line.times_s[reached]
        if reached.start == 0:
            own_s, norm_s = np.r_[own_s[0] - _PEDAL_BEYOND_S, own_s], np.r_[norm_s[0] - _PEDAL_BEYOND_S, norm_s]
        if reached.stop == len(line.quarters):
            own_s, norm_s = np.r_[own_s, own_s[-1] + _PEDAL_BEYOND_S], np.r_[norm_s, norm_s[-1] + _PEDAL_BEYOND_S]
        moved.append(np.interp(presses_s, own_s, norm_s))
        heard_s += [norm_s[0], norm_s[-1]]
    spans_s = np.concatenate(moved)
    edges_s, counts = np.unique(spans_s[spans_s[:, 1] > spans_s[:, 0]], return_counts=True)
    edges_s = edges_s[counts % 2 == 1]  # a press that runs from one excerpt into the next is one press
    return Pedalling(edges_s[::2], edges_s[1::2], np.array(heard_s))
