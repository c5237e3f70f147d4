"""Makes standard output and standard error fit for any title, name or music sign."""

import codecs
import json
import os
import sys

_AS_IN_JSON = "leggio-json-escape"


def prepare_streams() -> None:
    """A file or a pipe gets the same bytes on every system, and a terminal an escape for what it cannot show."""
    codecs.register_error(_AS_IN_JSON, _escape)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            if not stream.isatty():
                stream.reconfigure(encoding=None if os.environ.get("PYTHONIOENCODING") else "utf-8", newline="\n")
            stream.reconfigure(errors=_AS_IN_JSON)


def _escape(error: UnicodeError) -> tuple[str, int]:
    """Python's own escapes, such as \\xe9, would spoil JSON."""
    assert isinstance(error, UnicodeEncodeError)
    return json.dumps(error.object[error.start : error.end])[1:-1], error.end
