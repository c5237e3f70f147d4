"""Imports every dependency, and follows a chart."""

import ctypes.util
import json
import platform
from importlib import import_module
from pathlib import Path

from click.testing import CliRunner

# ctypes asks ldconfig, and this root cannot start another arm64 program.
ctypes.util.find_library = lambda name: next((path.name for path in Path("/usr/lib").glob(f"*/lib{name}.so.*")), None)

MODULES = {
    "pillow": "PIL.ImageFont",
    "lxml": "lxml.etree",
    "pyfluidsynth": "fluidsynth",
    "pygame-ce": "pygame._sdl2.video",
    "python-rtmidi": "rtmidi",
}

assert platform.machine() == "aarch64"
names = {line.split(">")[0].split("=")[0] for line in Path("/requirements.txt").read_text().split()} | set(MODULES)
for name in sorted(names):
    import_module(MODULES.get(name, name.replace("-", "_")))
print(f"ok      on aarch64, Python {platform.python_version()} imports {', '.join(sorted(names))}")

song = "/opt/wheels/leggio_scores/amazing-grace"
arguments = ["follow", "--jsonl", f"{song}.cho", f"{song}.synthesised.ogg"]
result = CliRunner().invoke(import_module("leggio.cli").leggio, arguments, catch_exceptions=False)
first_times_s = {}
for row in map(json.loads, result.stdout.splitlines()):
    first_times_s.setdefault(row["page"], row["time"])
assert list(first_times_s) == [1, 2, 3], result.output
print(f"ok      on aarch64, it follows a chart: pages first shown at {list(first_times_s.values())} s")
