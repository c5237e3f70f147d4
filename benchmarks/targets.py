"""Prints figures beside their targets, and remembers the misses."""

import sys


class Targets:
    def __init__(self):
        self._miss_count = 0

    def report(self, name, value, unit, at_least=None, at_most=None):
        is_met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
        target = f"at least {at_least}" if at_least else f"at most {at_most}" if at_most else ""
        self._miss_count += not is_met
        print(f"{name:58} {value:9.4g} {unit:6} {target}{'' if is_met else '  MISSED'}", flush=True)

    def finish(self):
        sys.exit(1 if self._miss_count else 0)
