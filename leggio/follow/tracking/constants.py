"""Every tuned constant for following notes. Those of a listener stand at the top of its own file.

A step is one moment of a part. An observation is one frame of audio or one key, counted by its weight.
A fit says how well a sound suits an explanation. A weight matters only beside the others.
"""

from typing import NamedTuple

import numpy as np

from leggio.base.arrays import Floats

# The beam.
REACH = 6  # steps to either side of a place that count as near it
MOST_HYPOTHESES = 320
MOST_SOURCES = 6  # places from which every continuation is opened in one update
HALF_FRAME_S = 0.02
CHANGE_AT_ONSET = 5.0  # scales the odds that a step ends, when a note is surely heard to begin
LEAST_MUSIC = 0.1  # and in silence that is scaled by no less than this
TOGETHER_S = 0.02  # keys struck this close together open no new step

# Mistakes.
WRONG_SHARE = 0.033  # the odds of a mistake in place of a step
INTERRUPTIONS_PER_S = 0.04  # mistakes that begin in mid-step
MOST_MISTAKEN = 12  # of the steps that begin in one update, those that may be mistakes
MOST_INTERRUPTED = 4  # hypotheses in which one may

# A player who is lost. Roaming, from 0 to 1, is how far off they may be.
LOSSES_PER_S = 0.0005
LEAST_LOSS = 1e-5  # the probability, in each update
ROAMING_IN_FLOW = 0.003
LOST_AFTER_MISTAKE = 0.047  # the probability
ROAMING_AFTER_MISTAKE = 0.1
FINDING_SHARE = 0.052  # of being lost, which each update turns into new hypotheses
SEEDED_MARGIN = 3000  # times the negligible probability: less, shared among new hypotheses, would be dropped at once

# A player who reads on without a fault is where the stand shows, so passages that read alike fade away.
FAR_STEPS = 12  # from the place shown, beyond which they fade
FADING_PER_STEP = 0.6  # in nats
FADING_EVERY_S = 0.3
# After a stop or a loss the stand may have picked the wrong one of them, so for a while the others are only held down.
DOUBT = 0.2  # the probability of either
SETTLING_S, TWINS_KEPT_S = 2.0, 20.0
MOST_TWIN_ODDS = 0.05

# Silence.
MUSIC_WHILE_STOPPED = 0.02  # the fit of music, if the player has stopped
GAP_WHILE_PLAYING = 0.42  # the fit of silence, if they have not
SHORTEST_STOP_S = 0.4
STOPS_PER_S = 0.28  # while nothing sounds

# The search for a player who starts again or is lost.
ELSEWHERE_ON_RESUMING, ELSEWHERE_AT_START = 0.3, 0.03  # the share of restarts, and of starts, at no landmark
SEARCHED_STEPS = 48  # in each update: near the last sure place, in the stretch before that, and in the rest
SEARCH_STRIDE_BEHIND = 7  # updates in which that stretch is covered
NEAR_S = 20.0  # of written time, at which a place is half as likely
LEAST_NEARNESS, LEAST_LANDMARK_NEARNESS = 0.002, 0.02  # of places however far
RESTART_AHEAD_SCALE, START_AHEAD_SCALE = 6, 0.3  # of distances forward: a restart goes back, a start goes anywhere
JUST_AHEAD_STEPS = 10  # within which a player in full flow is sought
USUAL_VARIANT_SHARE = 0.3  # the weight of playing as written, beside 1 for the variant last heard
LEAST_SEARCHED_VARIANT = 0.01  # a less plausible one is tried only where the player said they would start

# Where a player goes, as weights. A decay scales one for each step, bar or section further off.
CHORD_SKIP, NOTE_SKIP, OPTIONAL_SKIP = 0.02, 0.04, 0.7  # of leaving out the next step, beside 1 for playing it
OTHER_PASS, MOST_PASSES = 0.3, 8  # of a repeat left out or taken once more, and the passes considered
LINE_AGAIN_AT_END, LINE_AGAIN_WITHIN = 0.004, 0.0002
SECTION_AT_END, SECTION_WITHIN, SECTION_AFTER_SILENCE = 0.02, 0.0005, 0.3  # of going to any section
SECTION_BACK, SECTION_BACK_DECAY, SECTION_AHEAD, SECTION_AHEAD_DECAY = 0.55, 0.45, 0.1, 0.5  # and then to which
NEARBY_SECTIONS, NEARBY_STEPS, NEARBY_BARS = 8, 8, 16
RESUME_HERE, RESUME_NEXT, RESUME_NEXT_BUT_ONE, RESUME_TOP = 0.2, 0.2, 0.01, 0.04  # after a silence
NOTE_RESUMES = (0.1, 0.5, 0.06, 0.02)  # in place of the first three, by steps ahead: a note has a written end
RESUME_STEP_BACK, RESUME_STEP_DECAY, RESUME_BAR, RESUME_BAR_DECAY = 0.04, 0.7, 0.08, 0.8
RESUME_LINE, RESUME_LINE_BEFORE, RESUME_PAGE = 0.08, 0.02, 0.04
PEDAL_HERE, PEDAL_NEAR, PEDAL_AHEAD_DECAY, PEDAL_BACK_DECAY = 0.7, 0.03, 0.8, 0.6  # after a turn by foot
SHORTEST_STEP_S = 0.005

# When the place that is shown moves.
SURELY_MUSIC = 0.7  # the probability above which an observation counts as heard
SURELY_FIRST_MUSIC = 0.93  # the same, until the piece has been recognised
GAP_S = 0.3  # of silence, after which the count begins again
STEPS_BACK = 2  # that the place may slip without a jump
CONFIRMING_STEPS = 3  # played as written in a row, after which the place is sure
JUMP_PROBABILITY = 0.75  # that a jump needs at first
LEAST_JUMP_PROBABILITY, PATIENCE_S = 0.3, 1.0  # and after so long, since passages that read alike share it
LEAST_STAYING = 0.03  # the probability that holds the place against a passage far off
CLEAR_BELOW_MISTAKEN = 0.3  # the probability of a mistake, above which nothing jumps
LONG_JUMP_STEPS = 16  # a jump this long needs twice as much heard
MOST_CAUTION = 4.0  # and no jump needs more than so many times more
FORESEEN_SHARE = 0.1  # a continuation this likely is no jump, however far it leads
NOTE_SHOWS_S = 0.45  # before the mark goes on to a rest, so that a short note is seen
UNSURE_AFTER_S, UNSURE_AFTER_WRONG_S = 1.0, 3.0  # of music that does not fit, and of wrong notes in their place
OTHER_PIECE_S = 8.0  # of such music, after which it may well be another piece
SUSPECT_JUMP_STEPS, SURELY_FOUND = 6, 1e-4  # the longest jump then needs so many more steps, and so little doubt

# Tempo, as the logarithm of played length over written length.
OPENING_TEMPO_VARIANCE = 0.5**2
RESUMING_TEMPO_VARIANCE = 0.15**2  # added at a restart


class Pace(NamedTuple):
    """How strictly players keep to the lengths of one kind of step.

    A step lasts about as long as expected, half as long, twice as long, or any time at all.
    """

    shares: Floats  # of those four outcomes
    variances: Floats  # of the logarithm of the length, for each outcome
    drift_variance: float  # of the tempo, for each step
    jitter_s: float


NOTE_PACE = Pace(
    np.array([[0.82], [0.02], [0.04], [0.12]]),
    np.array([[0.15], [0.25], [0.25], [1.0]]) ** 2,
    drift_variance=0.06**2,
    jitter_s=0.025,
)


class TrackerConfig(NamedTuple):
    """How cautious the tracker is with one kind of step. Amounts heard are in observations of music."""

    pace: Pace
    negligible: float  # the probability below which a hypothesis is dropped
    least_heard: float  # since the last gap, before anything moves
    least_first_heard: float  # the same, until something has fitted
    jump_heard: float  # at the other place, before a short jump
    jump_steps: int  # played on from where a jump leads, before it shows
    stride: int  # the most steps that count as going on
    most_mistakes: int  # in a row, that the place moves on through


MICROPHONE = TrackerConfig(
    NOTE_PACE, 1e-8, least_heard=1.0, least_first_heard=2.0, jump_heard=1.0, jump_steps=2, stride=3, most_mistakes=3
)
KEYBOARD = TrackerConfig(
    NOTE_PACE,
    1e-7,
    least_heard=1.0,
    least_first_heard=1.0,
    jump_heard=0.4,
    jump_steps=0,
    stride=REACH,
    most_mistakes=REACH,
)
