"""A settings file that cannot be parsed is set aside, and its sound lines carry on."""

from pathlib import Path

from leggio.base.atomic import free_name, write_atomically
from leggio.base.errors import BadFileError
from leggio.base.files import LARGEST_TEXT_BYTES, parse_toml, read_text
from leggio.library.places import default_settings_path
from leggio_device.config.settings import VERSION

_MOST_LINES = 500
_LONGEST_VALUE_LINES = 20


def set_aside_if_damaged(path: Path | None) -> list[str]:
    """Return what to tell the player. If it cannot be set aside, loading it reports the damage."""
    path = path or default_settings_path()
    try:
        data = path.read_bytes() if path.is_file() and path.stat().st_size <= LARGEST_TEXT_BYTES else b""
    except OSError:
        return []
    try:
        text, is_text = read_text(path)[0], True
    except BadFileError:
        text, is_text = data.replace(b"\0", b"\n").decode(errors="replace"), False
    if not data.strip() or (is_text and _parses(text)):
        return []
    aside = free_name(path, "damaged")
    try:
        write_atomically(aside, data)
        write_atomically(path.resolve(), (_sound_lines(text).strip() or f"version = {VERSION}").encode() + b"\n")
    except BadFileError:
        return []
    return [f"{path.name} was damaged, and is set aside as {aside.name}. Its sound lines still apply."]


def _parses(text: str) -> bool:
    try:
        parse_toml(text)
    except ValueError:
        return False
    return True


def _sound_lines(text: str) -> str:
    """Under a damaged heading nothing is kept, since it would count for the heading before."""
    lines, kept, has_heading = [line for line in text.splitlines() if line.strip()][:_MOST_LINES], "", True
    while lines:
        is_heading = lines[0].lstrip().startswith("[") or ("=" not in lines[0] and lines[0].rstrip().endswith("]"))
        counts = range(1, 2 if is_heading else _LONGEST_VALUE_LINES)
        count = next((count for count in counts if _parses(kept + "\n".join(lines[:count]))), 0)
        has_heading = bool(count) if is_heading else has_heading
        kept += "".join(f"{line}\n" for line in lines[:count] if has_heading)
        del lines[: count or 1]
    return kept
