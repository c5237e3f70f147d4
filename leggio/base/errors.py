"""The errors that bad input raises. Each message names the thing, the cause and the remedy."""

from os import PathLike


class LeggioError(Exception):
    """Something that the user can put right."""


class BadFileError(LeggioError):
    def __init__(self, path: str | PathLike[str], cause: str, remedy: str) -> None:
        super().__init__(path, cause, remedy)
        self.path, self.cause, self.remedy = path, cause, remedy

    @classmethod
    def about(cls, path: str | PathLike[str], error: LeggioError) -> LeggioError:
        """The error, naming this file unless it already names one."""
        return error if isinstance(error, cls) else LeggioError(f"{path}: {error}")

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}. {self.remedy}."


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
