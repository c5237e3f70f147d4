"""A navigator with its own score follower, on one thread."""

from leggio.base.arrays import Samples
from leggio.follow.paging.navigator import Navigator
from leggio.follow.score_follower import ScoreFollower
from leggio.follow.sequence import make_sequence
from leggio.score.model import Score
from leggio.score.pages import Pages
from leggio.score.parts import PartChoice


class Follower(Navigator):
    def __init__(
        self, score: Score, pages: Pages | None = None, method: str = "tracker", *, part: PartChoice | None = None
    ) -> None:
        super().__init__(make_sequence(score, pages, part))
        self.score_follower = ScoreFollower(self.sequence, method) if self.sequence.can_be_heard else None

    def hear_audio(self, samples: Samples, sample_rate_hz: float, end_s: float) -> None:
        if self.score_follower and not self.is_paused:
            self.score_follower.note_place(self.step, self.move_count)
            self.follow(self.score_follower.hear_audio(samples, sample_rate_hz, end_s))

    def hear_key(self, pitch: int, time_s: float) -> None:
        if self.score_follower and not self.is_paused:
            self.score_follower.note_place(self.step, self.move_count)
            self.follow(self.score_follower.hear_key(pitch, time_s))
