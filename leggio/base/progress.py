"""How long work says how far it has come."""

from collections.abc import Callable

Progress = Callable[[float], None]  # is told the share that is done


def no_progress(_share: float) -> None:
    """For work that nobody watches."""


def stage(progress: Progress, first_share: float, last_share: float) -> Progress:
    """For a step that takes the whole work from one share to the other."""
    return lambda share: progress(first_share + share * (last_share - first_share))
