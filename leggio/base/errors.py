"""The errors that bad input raises. Each holds the thing, the cause and the remedy, for a front end to word."""

from collections.abc import Callable
from enum import StrEnum
from os import PathLike
from typing import Self


class Option(StrEnum):
    """A choice that the user makes. Its text is its flag, and the studio has a control in its place."""

    BPM = "--bpm"
    FREE = "--free"
    METHOD = "--method"
    PART = "--part"
    PLAYED = "--played"
    SCORE = "--score"
    TRANSPOSE = "--transpose"


Term = str | Option | PathLike[str]


class Sentence(str):
    """Text that keeps the options and the paths in it as data. As a string, it is in the command line's words.

    Join sentences with `Sentence(first, second)`: `+` and f-strings give plain text.
    """

    terms: tuple[Term, ...]

    def __new__(cls, *terms: Term) -> Self:
        sentence = super().__new__(cls, "".join(map(str, terms)))
        sentence.terms = tuple(each for term in terms for each in (term.terms if isinstance(term, cls) else (term,)))
        return sentence


class LeggioError(Exception):
    """Something that the user can put right. Without a `remedy`, the `cause` is the whole message."""

    def __init__(self, cause: str, remedy: str = "", path: str | PathLike[str] = "") -> None:
        self.cause, self.remedy, self.path = cause, remedy, path

    @property
    def message(self) -> Sentence:
        body = Sentence(self.cause, ". ", self.remedy, ".") if self.remedy else Sentence(self.cause)
        return Sentence(self.path, ": ", body) if self.path else body

    def worded(self, word: Callable[[Term], str]) -> str:
        """The message, with each option and path in it as `word` calls it."""
        return "".join(map(word, self.message.terms))

    def __str__(self) -> str:
        return self.worded(str)


class BadFileError(LeggioError):
    def __init__(self, path: str | PathLike[str], cause: str, remedy: str) -> None:
        super().__init__(cause, remedy, path)

    @classmethod
    def about(cls, path: str | PathLike[str], error: LeggioError) -> LeggioError:
        """The error, naming this file unless it already names one."""
        return error if isinstance(error, cls) else LeggioError(error.message, path=path)


def how_to_install(debian: str, homebrew: str = "", otherwise: str = "") -> str:
    """A remedy, by the package manager that is here. The first two are packages, and `otherwise` is a sentence."""
    from shutil import which  # noqa: PLC0415 - most commands start without it

    if which("apt-get"):
        return f"Install it with: sudo apt install {debian}"
    if homebrew and which("brew"):
        return f"Install it with: brew install {homebrew}"
    return otherwise or f"Install your system's package of it, which Debian calls {debian}"


def require_instance(value: object, kind: type, *, made_by: str) -> None:
    """For the public API, where a file's name is easily passed in place of what is read from it."""
    if not isinstance(value, kind):
        raise LeggioError(f"Expected {kind.__name__}, not {type(value).__name__}. Make one with {made_by}().")
