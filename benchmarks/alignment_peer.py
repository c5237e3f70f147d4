"""Runs parangonar's DualDTWNoteMatcher for `benchmarks.alignment`, in an environment that has parangonar.

Each line of input is a JSON object of written notes and played keys. Each line of output has the pairs, and the
CPU time of the matcher alone.
"""

import json
import sys
import time

import numpy as np
from parangonar import DualDTWNoteMatcher

NOTE = [("id", "U16"), ("pitch", "i4"), ("onset_beat", "f4"), ("duration_beat", "f4"), ("is_grace", "b")]
KEY = [("id", "U16"), ("pitch", "i4"), ("onset_sec", "f4"), ("duration_sec", "f4"), ("velocity", "i4")]


def numbered(rows, fields):
    return np.array([(str(index), *row) for index, row in enumerate(rows)], dtype=fields)


def main():
    answers, sys.stdout = sys.stdout, sys.stderr  # the matcher prints
    for line in sys.stdin:
        case = json.loads(line)
        notes, keys = numbered(case["notes"], NOTE), numbered(case["keys"], KEY)
        started_s = time.process_time()
        found = DualDTWNoteMatcher()(notes, keys)
        cpu_s = time.process_time() - started_s
        pairs = [(int(row["score_id"]), int(row["performance_id"])) for row in found if row["label"] == "match"]
        print(json.dumps({"cpu_s": cpu_s, "pairs": pairs}), file=answers, flush=True)


if __name__ == "__main__":
    main()
