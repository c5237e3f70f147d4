"""Makes a report in the background, so that the browser can show how far it has come."""

import threading
from collections.abc import Sequence
from pathlib import Path

from leggio.base.errors import LeggioError
from leggio.base.progress import stage
from leggio.library.takes import Take
from leggio_host.report import DEFAULT_SOUND_MB, page
from leggio_host.report.gathering import Report, gather
from leggio_host.report.sound import encode_recordings
from leggio_host.report.sources import Piece

_ANALYSED_SHARE, _ENCODED_SHARE = 0.6, 0.95
_one_at_a_time = threading.Lock()


class _AbandonedError(Exception):
    pass


class ReportJob:
    def __init__(self, takes: Sequence[Take], against: Sequence[Take]) -> None:
        self.share = 0.0
        self._is_abandoned = False
        self._made: tuple[Report, dict[Path, bytes]] | None = None
        self._fault = LeggioError("The report could not be made. The studio's terminal says why.")
        self._thread = threading.Thread(target=self._run, args=(takes, against), daemon=True)
        self._thread.start()

    def result(self, wait_s: float | None) -> tuple[Report, dict[Path, bytes]] | None:
        """The report and its recordings, or None if they are not ready by then. Raises `LeggioError`."""
        self._thread.join(wait_s)
        if not self._made and not self._thread.is_alive():
            raise self._fault
        return self._made

    def abandon(self) -> None:
        self._is_abandoned = True

    def _run(self, takes: Sequence[Take], against: Sequence[Take]) -> None:
        try:
            with _one_at_a_time:
                piece = _piece_of(takes)
                report = gather(
                    piece.sources([take.folder for take in takes]),
                    piece.sources([take.folder for take in against]),
                    progress=stage(self._advance, 0, _ANALYSED_SHARE),
                )
                recordings = encode_recordings(
                    report.reviews, DEFAULT_SOUND_MB, stage(self._advance, _ANALYSED_SHARE, _ENCODED_SHARE)
                )
                page.render(report, {})  # the engraving is slow, and is remembered
                self._made = report, recordings
        except LeggioError as error:
            self._fault = error
        except _AbandonedError:
            self._fault = LeggioError("Other reports were asked for meanwhile. Load this page again.")

    def _advance(self, share: float) -> None:
        if self._is_abandoned:
            raise _AbandonedError
        self.share = max(self.share, share)


def _piece_of(takes: Sequence[Take]) -> Piece:
    """By the latest copy of the score that can be read."""
    errors = []
    for path in filter(None, (take.score for take in reversed(takes))):
        try:
            return Piece(path)
        except LeggioError as error:
            errors.append(error)
    raise errors[0] if errors else LeggioError("No piece was open during this take. Name its score to `leggio report`.")
