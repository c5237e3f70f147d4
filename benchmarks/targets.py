"""What the benchmarks share: a suite's cases, a command's CPU time, and figures beside their targets."""

import json
import resource
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

LEGGIO = Path(sys.executable).with_name("leggio")


def cases_of(suite):
    cases = json.loads((suite / "suite.json").read_text())["cases"]
    return [(suite / case["score"], suite / case["recording"]) for case in cases]


def child_cpu_s(command):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


class Cost(NamedTuple):
    length_s: float
    cpu_s: float
    peak_mb: float
    outcome: subprocess.CompletedProcess


def cost_of(command):
    """GNU time measures it, since a child of ours would inherit our peak of memory."""
    timed = ["/usr/bin/time", "--format", "%e %U %S %M", *map(str, command)]
    outcome = subprocess.run(timed, capture_output=True, text=True, check=False)
    length_s, user_s, system_s, peak_kb = map(float, outcome.stderr.split()[-4:])
    return Cost(length_s, user_s + system_s, peak_kb / 1e3, outcome)


class Targets:
    def __init__(self):
        self._miss_count = 0

    def report(self, name, value, unit, at_least=None, at_most=None):
        is_met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
        target = f"at least {at_least}" if at_least else f"at most {at_most}" if at_most is not None else ""
        self._miss_count += not is_met
        print(f"{name:58} {value:9.4g} {unit:6} {target}{'' if is_met else '  MISSED'}", flush=True)

    def finish(self):
        sys.exit(1 if self._miss_count else 0)
