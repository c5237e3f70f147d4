"""Knows an OpenSong file by its opening, since it usually has no suffix."""

import os
import re
from pathlib import Path

_OPENING_BYTES = 1024
# OpenLyrics has the same root, in a namespace.
_OPENSONG = re.compile(
    rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?(?:\s|<\?[^>]*>|<!--.*?-->)*+<song(?![^>]*xmlns=)[\s>]", re.DOTALL
)


def is_opensong(path: Path) -> bool:
    """False as well for what cannot be read."""
    if not os.path.isfile(path):  # noqa: PTH113 - Path's raises without permission
        return False
    try:
        with path.open("rb") as file:
            return bool(_OPENSONG.match(file.read(_OPENING_BYTES).replace(b"\0", b"")))
    except OSError:
        return False
