"""Shows how far long work has come, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

import click

Progress = Callable[[float], None]  # is told the share that is done
_QUIET_S = 2.0  # work that is shorter shows nothing
_STEPS = 100


@contextmanager
def showing_progress(label: str) -> Iterator[Progress]:
    """A terminal gets a bar, and a log the label."""
    started_s = monotonic()
    with click.progressbar(length=_STEPS, label=label, file=sys.stderr, hidden=True) as bar:

        def advance(share: float) -> None:
            bar.hidden = monotonic() - started_s < _QUIET_S
            bar.update(max(round(share * _STEPS) - bar.pos, 0))

        yield advance


def warn_over_progress(text: str) -> None:
    click.echo("\r\x1b[K" * sys.stderr.isatty() + text, err=True)
