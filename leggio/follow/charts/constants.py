"""Every tuned constant for following a chart.

An observation is one frame of audio or one key, counted by its weight. A fit says how well a sound suits an
explanation, with 1 as the best. A weight matters only beside the others.
"""

from typing import NamedTuple


class Outcome(NamedTuple):
    """One way in which a length may turn out: so many times what was expected, give or take."""

    share: float
    times: float
    spread: float  # of the logarithm


class Onward(NamedTuple):
    """What a move to a chord just ahead needs before it shows."""

    odds: float  # of the chords ahead, against the present one
    least_alike: float  # the probability of that chord, anywhere on the chart
    odds_if_wrong: float  # the same two, where another chord sounds in its place
    least_if_wrong: float
    heard: float  # observations in a row for which that holds


class Caution(NamedTuple):
    """What a jump needs before it shows."""

    odds: float  # of the other place, against the present one
    least: float  # the probability of that place
    least_on_chart: float  # the probability that this is no aside
    heard: float  # observations in a row for which all that holds


# The beam.
MOST_HYPOTHESES = 120
MOST_ENDINGS = 30  # hypotheses whose continuations are opened in one update
NEGLIGIBLE, LEAST_ENDING, LEAST_SEARCH = 2e-8, 2e-6, 1e-5  # probabilities
MOST_REMEMBERED_PLACES = 5000

# The words. Regularity is the shape of a negative binomial distribution; a line's last chord often holds a breath.
WORDS_REGULARITY, LAST_WORDS_REGULARITY = 2.5, 1.5
POOLING = 0.5  # 0 would take the words of like lines as independent, and 1 as no more than one line's
LINE_RATE_SHARE = 0.5  # how far a line has its own rate of syllables, and not the song's

# Lengths.
LENGTH_SPREAD, JITTER_BARS = 0.02, 0.025
FREE_SHARE, FREE_SPREAD = 0.25, 0.3  # of chords whose length is no round number of bars
ANY_LENGTH_SHARE, ANY_LENGTH_SPREAD = 0.035, 1.3
TRUST_IN_LENGTHS = 0.75  # an exponent: a line that surprises once will do so again
LEAST_LENGTH_SHARE = 0.005  # of each round length, since people break lines where they like
WRITTEN_LENGTH_OUTCOMES = (
    Outcome(0.9, 1, 0.03),
    Outcome(0.08, 1, 0.12),
    Outcome(0.005, 0.5, 0.1),
    Outcome(0.005, 2, 0.1),
    Outcome(0.01, 1.2, 0.9),
)
LEARNT_IN_EQUAL_LINES, LEARNT_BETWEEN_SAME_CHORDS = 0.6, 0.3  # the share of an expectation that one hearing replaces
UNLEARNT_SHARE, LEARNT_SPREAD, MOST_TWINS = 0.15, 0.13, 64
SHORTEST_SLACK_S, LONGEST_SLACK_S = 0.06, 0.2  # between a change and the observation that shows it
UNHEARD_ENDING = 0.2  # scales an ending at which nothing was struck
LONG_CHORD_S, LONG_ENDINGS_PER_S = 10.0, 0.08  # one that has outlasted every expectation may end at any time
SAME_SOUND_CHANGE = 0.6  # stands for the odds of a change, where the next chord sounds the same

# The length of a bar.
USUAL_BAR = 2.3, 0.45  # in seconds, with its spread
STATED_BAR_SPREAD = 0.25
TEMPO_DRIFTS = (
    Outcome(0.73, 1, 0.02),
    Outcome(0.24, 1, 0.06),
    Outcome(0.01, 0.5, 0.04),
    Outcome(0.01, 2, 0.04),
    Outcome(0.01, 1, 0.4),
)
RESTART_DRIFTS = Outcome(0.8, 1, 0.08), Outcome(0.2, 1, 0.4)

# What sounds.
WRONG_SHARE, SUBSTITUTE_SHARE = 0.105, 0.003  # of any wrong chord, and of each usual substitute
ASIDE_AFTER_WRONG = 0.08  # one wrong chord makes it likelier that the player is elsewhere
FOREIGN_SHARE, FOREIGN_WRONG_SHARE = 0.25, 0.55  # of free chords, and of wrong ones, that need not be the song's
INTERRUPTIONS_PER_S, RETURNS_PER_S = 0.04, 0.1  # of the written chord by another, and back
OTHER_FIT = 0.98  # scales the fit of a chord that is not the written one
FREE_FIT = 0.2  # of an unwritten sound that is no triad

# Singing. Amounts are in observations.
SINGING_NATS, NO_SINGING_NATS = 0.15, 0.03
HEARD_OF_A_SINGER, SINGER_MEMORY = 20.0, 300.0

# Silence.
MUSIC_WHILE_STOPPED = 0.02  # the fit of music, if the player has stopped
GAP_WHILE_PLAYING = 0.5  # the fit of silence, if they have not
SHORTEST_STOP_S = 0.4
STOPS_PER_S = 0.12  # while nothing sounds
RESUMING_SHARE = 0.3  # of having stopped, which each frame of music turns into new hypotheses

# Beginnings, as shares.
INTRO, INTRO_BEFORE_CHORDS = 0.75, 0.15  # unwritten, where the chart opens with words and where it does not
USUAL_INTRO_S, INTRO_FADING_S = 20.0, 15.0
LATE_START = 0.15  # scales a start just after the first chord
ASIDE_ON_RESUMING, INTRO_AGAIN = 0.04, 0.01
START_AT_SECTION = 0.0004  # for each of the first few, with no word to the stand
ELSEWHERE_AT_FIRST, ELSEWHERE_ON_RESUMING = 0.005, 0.1

# Liberties, as weights beside 1 for going on.
SUNG_LINE_AGAIN, TAG, RIFF_AGAIN, ASKED_REPEAT = 0.002, 0.02, 0.3, 1.2
BEFORE_EQUAL_LINE = 0.2  # scales those where the chart has written the line out again
SKIP, DOUBLE_SKIP = 0.01, 0.003  # beyond what every score allows
EQUAL_CHORDS_CUT = 0.12  # of going past several equal chords at once
SECTION_AGAIN, SECTION_SKIPPED, SKIPPING_DECAY, NEARBY_SECTIONS = 0.01, 0.015, 0.4, 4
KEY_CHANGE, KEY_CHANGE_AFTER_LINE, SECTION_AGAIN_UP = 0.01, 0.0001, 0.3
KEY_CHANGES = {1: 0.45, 2: 0.42, 3: 0.08, 5: 0.03, 4: 0.02}  # by semitones up
SECTION_AGAIN_AFTER_LINE = 0.002  # of starting this section or the one before again, with no pause
ASIDE_WITHIN_LINE, ASIDE_AFTER_LINE, ASIDE_AFTER_SECTION = 0.0005, 0.003, 0.07

# Asides.
FREE_ASIDE, FREE_ASIDE_AFTER_LINE = 0.4, 0.9  # the share that borrows no line
BORROWED_LINES = 40  # to either side
BORROWING_OPENING, BORROWING_RIFF = 20.0, 15.0  # beside 1 for any line
BORROWING_SECTION, BORROWING_LAST_LINES = 4.0, 2.0
BORROWING_AHEAD = 0.15  # scales those for a solo over what has not been played yet
BORROWED_AGAIN, BORROWED_OTHER, BORROWED_NEXT_LINE, BORROWED_NEXT_SECTION = 0.65, 0.18, 0.4, 0.06  # beside 1 for ending
INTRO_CHORDS = 4  # an intro seldom ends in mid-section after a shorter line
SOLO_ENDS = 0.12  # scales those in mid-section, since a solo takes a whole one
BORROWED_BREAKS_OFF, BORROWED_SKIP = 0.025, 0.15
FREE_ENDS, FREE_TO_BORROWED, FREE_TO_ANYWHERE = 0.35, 0.05, 0.01  # beside 1 for another free chord
RETURN_NEARBY, RETURN_REACH_STEPS = 0.25, 5

# The search for a player who may be anywhere.
SEARCHED_STEPS = 64  # near the place shown in each update, and as many again from the rest
NEAR_STEPS = 16  # at which a place is a quarter as likely
USUAL_SHIFT_SHARE = 0.3  # the weight of playing as written, beside 1 for the key last heard
LEAST_SEARCHED_SHIFT = 0.01  # a less plausible one is tried only where the player said they would start

# When the place that is shown moves.
SURELY_MUSIC = 0.85  # the probability above which an observation counts as heard
GAP_S = 0.3  # of silence, after which the count begins again
LEAST_HEARD = 2.0
STRIDE_STEPS = 2  # that count as going on
FORESEEN_SHARE = 0.1  # a continuation this likely is no jump, however far it leads
LEAST_ONWARD = 0.03
ONWARD = Onward(odds=1.0, least_alike=0.1, odds_if_wrong=1.0, least_if_wrong=0.4, heard=0.0)
ONWARD_WHEN_DUE = ONWARD._replace(odds=0.23)  # a mark that comes early troubles less than a late one
ONWARD_PAST_ONE = Onward(odds=1.5, least_alike=0.2, odds_if_wrong=3.0, least_if_wrong=0.5, heard=1.0)
ONWARD_IN_DOUBT = Onward(odds=1.0, least_alike=0.4, odds_if_wrong=4.0, least_if_wrong=0.9, heard=1.5)
MOST_WRONG_CHORDS, HEARD_AS_WRITTEN = 2, 0.1  # in a row, and the probability below which a chord is wrong
PROBABLY_GONE_ON = 0.3  # above which the marked chord is no longer judged
OTHER_KEY_IN_DOUBT_S = 8.0  # for which another key must fit, after wrong chords
LASTED_S, FULL_MUSIC = 1.1, 0.97  # a change is due once a chord has lasted so long, unless its sound is dying
EQUAL_CHORD_ODDS = 2.0  # for a move that cannot be heard
STEP_BACK = Caution(odds=8.0, least=0.3, least_on_chart=0.35, heard=1.0)
JUMP_ON_PAGE = Caution(odds=2.0, least=0.15, least_on_chart=0.35, heard=1.0)
JUMP_BACK_ON_PAGE = Caution(odds=2.0, least=0.15, least_on_chart=0.35, heard=4.0)  # once the player is under way
JUMP_TO_PAGE = Caution(odds=4.0, least=0.25, least_on_chart=0.75, heard=4.0)
JUMP_FROM_THE_TOP = JUMP_TO_PAGE._replace(least_on_chart=0.85)  # when it may all be an intro
JUMP_AT_LAST = Caution(odds=1.3, least=0.2, least_on_chart=0.9, heard=20.0)  # between passages that read alike
SURE, CONFIRMING_STEPS = 0.6, 3  # a probability, and the chords in a row after which the key and tempo are kept
LEAST_SOUNDING = 0.3  # the probability of the marked chord, below which it does not count as being played
LONGEST_COUNTED_S = 1.0  # of the time between two keys
UNSURE_AFTER_FOREIGN_S, UNSURE_AFTER_FREE_S = 3.0, 30.0
