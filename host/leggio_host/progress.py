"""Shows how far long work has come, on standard error. The bar in click would need termios."""

import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from time import monotonic
from typing import Any

import click

from leggio.base.progress import Progress

_QUIET_S = 2.0  # work that is shorter shows nothing
_LOG_PERIOD_S = 5.0
_SHARE_STYLE: dict[str, Any] = {"bar_format": "{l_bar}{bar}| {remaining} left"}
_BYTES_STYLE: dict[str, Any] = {"unit": "B", "unit_scale": True}


class ProgressBar:
    """A terminal gets a bar, and a log a line now and then."""

    def __init__(self, label: str, *, counts_bytes: bool = False) -> None:
        self._label, self._style = label, _BYTES_STYLE if counts_bytes else _SHARE_STYLE
        self._due_s = monotonic() + _QUIET_S
        self._bar: Any = None

    def show(self, done: float, total: float = 1.0) -> None:
        if not total or monotonic() < self._due_s:
            return
        done = min(done, total)
        if not sys.stderr.isatty():
            self._due_s = monotonic() + _LOG_PERIOD_S
            click.echo(f"{self._label}: {done / total:.0%}", err=True)
        elif self._bar is None:
            from tqdm import tqdm  # noqa: PLC0415 - short work starts without it

            self._bar = tqdm(desc=self._label, initial=done, total=total, leave=False, miniters=0, **self._style)
        else:
            self._bar.update(done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


@contextmanager
def showing_progress(label: str) -> Iterator[Progress]:
    with closing(ProgressBar(label)) as bar:
        yield bar.show


def warn_over_progress(text: str) -> None:
    echo_over_progress(text, err=True)


def echo_over_progress(text: str, *, err: bool) -> None:
    if not sys.stderr.isatty():
        click.echo(text, err=err)
        return
    from tqdm import tqdm  # noqa: PLC0415

    with tqdm.external_write_mode():
        click.echo(text, err=err)
