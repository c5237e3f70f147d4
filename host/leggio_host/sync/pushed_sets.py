"""A set list as it is pushed: its pieces go with it, and its lines name them as they lie on the stand."""

import os
import posixpath
from collections.abc import Iterator, Mapping
from pathlib import Path

from leggio.base.files import read_text
from leggio.library.places import absolute
from leggio.library.set_lists import SetList, has_set_name, index_for, reads_as_set
from leggio.library.shelf import walk


def sets_in(given: Path, library: Path) -> Iterator[Path]:
    """The file itself if it is a set list, or those in the folder."""
    is_folder = os.path.isdir(given)
    index = index_for(given, library, given if is_folder else None)
    for path in (path for _, entries in walk(given) for path in entries) if is_folder else [given]:
        if (has_set_name(path) and not os.path.isdir(path)) or reads_as_set(absolute(path), index):
            yield path


def folder_on_stand(piece: Path, homes: Mapping[Path, str]) -> str:
    """With its closing slash. `homes` are folders here, each with its place there; the first that holds it counts."""
    home = next((home for home in homes if home in piece.parents), None)
    return homes[home] + "".join(f"{part}/" for part in piece.parent.relative_to(home).parts) if home else ""


def file_name_of(set_list: SetList) -> str:
    name = set_list.path.name.lstrip(".")
    return f"{name}.set" if set_list.path.is_dir() else name


def text_for_stand(set_list: SetList, own_name: str, names: Mapping[Path, str]) -> bytes:
    """A title that finds one piece here could find another there, so each becomes a path. The rest is kept."""
    if set_list.path.is_dir():
        return "".join(
            f"./{names[each.path]}\n" for each in set_list.entries if each.path and each.path in names
        ).encode()
    lines = read_text(set_list.path)[0].split("\n")
    for entry in set_list.entries:
        if entry.path and entry.path in names:
            name = posixpath.relpath(f"/{names[entry.path]}", posixpath.dirname(f"/{own_name}"))
            line, (start, end) = lines[entry.line_number - 1], entry.name_span
            mark = "" if name[0].isalnum() or name.startswith("../") else "./"  # or it might read as a comment
            lines[entry.line_number - 1] = f"{line[:start]}{mark}{name}{line[end:]}"
    return "".join(f"{line}\n" for line in lines).encode()
