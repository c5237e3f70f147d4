"""Fuzzes one of our readers with atheris (pip install atheris), and saves one input for each kind of fault."""

import argparse
import os
import resource
import signal
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path
from random import Random

import atheris

with atheris.instrument_imports(include=["leggio", "leggio_device", "leggio_display"]):
    import leggio.crestmuse.songs
    import leggio.formats.chart.reader
    import leggio.formats.midi.to_score
    import leggio.formats.pages.folder  # noqa: F401 - these load on first use, and would not be instrumented
    from tests.support.readers import damaged, readers

LONGEST_RUN_S, MOST_BYTES = 10, 4 * 10**9


class HangError(BaseException):
    pass


def hang(*_):
    raise HangError


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reader")
    parser.add_argument("findings", type=Path)
    parser.add_argument("--minutes", type=float, default=10, help="of CPU time")
    options, folder = parser.parse_args(), Path(tempfile.mkdtemp())
    reader, faults, runs = readers(folder)[options.reader], {}, iter(range(1, sys.maxsize))
    (corpus := folder / "corpus").mkdir()
    for number, sample in enumerate(reader.samples):
        (corpus / str(number)).write_bytes(sample)
    options.findings.mkdir(parents=True, exist_ok=True)
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    signal.signal(signal.SIGVTALRM, hang)
    warnings.simplefilter("ignore", UserWarning)
    warnings.simplefilter("error", RuntimeWarning)

    def try_input(data):
        signal.setitimer(signal.ITIMER_VIRTUAL, LONGEST_RUN_S)
        try:
            reader.survives(folder, data)
        except (Exception, HangError) as error:  # noqa: BLE001 - that is the finding
            ours = [frame for frame in traceback.extract_tb(error.__traceback__) if "-packages" not in frame.filename]
            kind = f"{options.reader}-{type(error).__name__}-{Path(ours[-1].filename).stem}-{ours[-1].lineno}"
            if len(data) < faults.get(kind, sys.maxsize):
                faults[kind] = (options.findings / kind).write_bytes(data)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        run_count = next(runs)
        if time.process_time() > 60 * options.minutes:
            print(f"{options.reader}: {run_count} inputs, {len(faults)} kinds of fault", *faults, flush=True)
            os._exit(bool(faults))

    def mutate(data, most_bytes, seed):
        return damaged(data, Random(seed))[:most_bytes] if seed % 3 else atheris.Mutate(data, most_bytes)

    flags = ["-max_len=20000", "-rss_limit_mb=0", f"-artifact_prefix={options.findings}/"]
    atheris.Setup([sys.argv[0], str(corpus), *flags], try_input, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
