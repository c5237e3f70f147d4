"""Runs sync from the command line, and puts its events into words."""

import re
import sys
from collections.abc import Sequence
from functools import partial

from leggio.base.errors import LeggioError
from leggio_host.progress import ProgressBar, echo_over_progress
from leggio_host.sync import events
from leggio_host.sync.jobs import StandJob, Work, run_jobs
from leggio_host.sync.stands import SyncTarget
from leggio_host.text.wording import counted, size_in_words

_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def run_and_print(targets: Sequence[SyncTarget], work: Work, *, is_dry: bool) -> list[StandJob]:
    def show(name: str, bar: ProgressBar, event: events.SyncEvent) -> None:
        if isinstance(event, events.Transferred):
            bar.show(event.done_bytes, event.total_bytes)
        elif isinstance(event, events.Disconnected):
            bar.close()
        elif isinstance(event, LeggioError):
            echo_over_progress(printable(f"Error: {name}: {event}"), err=True)
        else:
            words = _push_words(event, is_dry) if isinstance(event, events.PushEvent) else _pull_words(event, is_dry)
            echo_over_progress(printable(f"{name}: {words}"), err=False)

    jobs = [StandJob(t, partial(show, t.name, ProgressBar(printable(t.name), counts_bytes=True))) for t in targets]
    run_jobs(jobs, work, may_ask=may_ask(jobs))
    return jobs


def may_ask(jobs: Sequence[StandJob]) -> bool:
    """Several stands cannot share one terminal for their passwords."""
    return len(jobs) == 1 and sys.stdin.isatty()


def exit_if_any_failed(jobs: Sequence[StandJob]) -> None:
    if failed := [job.target.name for job in jobs if job.faults]:
        if len(jobs) > 1:
            raise LeggioError(f"Not everything was done for: {', '.join(failed)}.")
        sys.exit(1)


def printable(text: str) -> str:
    """A name from elsewhere must not steer the terminal."""
    return _CONTROL_CHARACTER.sub(lambda match: ascii(match[0])[1:-1], text)


def _push_words(event: events.PushEvent, is_dry: bool) -> str:
    match event:
        case events.PieceRenamed(name, new_name):
            return f"{name} is {new_name} there, a name that any disk can hold"
        case events.StandsVersionStays(name):
            return f"{name} was changed there and not here, so it stays"
        case events.PieceSent(name, has_score, has_interpretation, resumed_bytes):
            if has_interpretation:
                name = f"{name} with its interpretation" if has_score else f"the interpretation of {name}"
            return f"{'would send' if is_dry else 'sent'} {name}{_resumed(resumed_bytes)}"
        case events.SongbookSent(name, song_count):
            return f"{name} is a songbook, and a stand lists its {song_count} songs one by one"
        case events.SetAside(name, kept_as):
            if is_dry:
                return f"{name} is another there, which would be kept beside it"
            return f"{name} was another there, which is kept as {kept_as}"
        case events.PageToRemove(name):
            return f"would take {name} out of the piece"
        case events.PushSummary(sent_count, unchanged_count):
            return f"{counted(sent_count, 'piece')} {'to send' if is_dry else 'sent'}, {unchanged_count} already there"


def _pull_words(event: events.PullEvent, is_dry: bool) -> str:
    verb = "would pull" if is_dry else "pulled"
    match event:
        case events.ChangedSinceSaved(name):
            return f"{name} has changed since it was saved there, and is copied as it is now"
        case events.Pulled(name, name_here, take_count):
            what = f"{counted(take_count, 'take')} of {name}" if take_count else name
            renaming = "" if name_here == name else f" as {name_here}, a name that this disk can hold"
            return f"{verb} {what}{renaming}"
        case events.PulledBesideNamesake(name, new_name):
            return f"{verb} {name} as {new_name}, because another has its name here"
        case events.PullSummary(folder, take_count, byte_count, resumed_bytes):
            if is_dry:
                return f"{counted(take_count, 'new take')} ({size_in_words(byte_count)}) for {folder}"
            return f"{counted(take_count, 'new take')} in {folder}{_resumed(resumed_bytes)}"
        case events.TakeUnfinished():
            return "a take is not finished yet, and comes next time"
        case events.Freed(take_count, byte_count, left_count):
            if is_dry:
                return f"would then verify {counted(take_count, 'take')}, and free them there"
            left = f", and left {left_count}" if left_count else ""
            return f"freed {counted(take_count, 'take')} there ({size_in_words(byte_count)}){left}"


def _resumed(byte_count: int) -> str:
    return f", going on after {size_in_words(byte_count)}" if byte_count else ""
