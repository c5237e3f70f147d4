"""Shows how far long work has come, on standard error. The bar in click would need termios."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

import click

Progress = Callable[[float], None]  # is told the share that is done
_QUIET_S = 2.0  # work that is shorter shows nothing
_BAR_COLUMNS, _LINE_COLUMNS = 30, 70


@contextmanager
def showing_progress(label: str) -> Iterator[Progress]:
    """A terminal gets a bar, and a log the label."""
    started_s, shown = monotonic(), ""

    def advance(share: float) -> None:
        nonlocal shown
        if (spent_s := monotonic() - started_s) < _QUIET_S:
            return
        line = f"\r{_bar(label, min(share, 1.0), spent_s):{_LINE_COLUMNS}}" if sys.stderr.isatty() else f"{label}\n"
        if line != shown:
            click.echo(shown := line, err=True, nl=False)

    try:
        yield advance
    finally:
        if shown:
            click.echo(_erasure(), err=True, nl=False)


def warn_over_progress(text: str) -> None:
    click.echo(_erasure() + text, err=True)


def _bar(label: str, share: float, spent_s: float) -> str:
    left = f"  {spent_s * (1 - share) / share:.0f} s left" if share > 0 else ""
    return f"{label}  [{'#' * round(share * _BAR_COLUMNS):-<{_BAR_COLUMNS}}]  {share:4.0%}{left}"


def _erasure() -> str:
    """By spaces, because Windows' older console prints escape sequences as they are."""
    return f"\r{'':{_LINE_COLUMNS}}\r" * sys.stderr.isatty()
