"""The Linux virtual console that the stand keeps to, so that the others are free for logging in."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, slots=True)
class Console:
    number: int | None = None  # without one, the stand is always in front
    active: Path = Path("/sys/class/tty/tty0/active")

    def is_in_front(self) -> bool:
        try:
            return self.number is None or self.active.read_text("ascii").strip() == f"tty{self.number}"
        except OSError:  # the machine has no consoles
            return True

    @property
    def login_advice(self) -> str:
        return f"Ctrl+Alt+F{2 if self.number == 1 else 1} on a keyboard, and Ctrl+Alt+F{self.number} to return"
