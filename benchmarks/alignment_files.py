"""Deviation files: real takes go there and back, and the CrestMuse Toolkit's samples play as it plays them."""

import argparse
import tempfile
from pathlib import Path

from click.testing import CliRunner

from benchmarks.targets import Targets, cases_of
from leggio.cli import leggio
from tests.crestmuse.toolkit import notes_in, rendered, worst_error_s


def run(*arguments):
    result = CliRunner().invoke(leggio, list(map(str, arguments)), catch_exceptions=False)
    if result.exit_code:
        raise SystemExit(result.stderr)


def there_and_back(name, cases, folder, targets):
    ours_s, theirs_s = [], []
    for score, take in cases:
        run("align", score, take, "-o", folder / "take.xml")
        run("convert", folder / "take.xml", folder / "back.mid")
        ours_s.append(worst_error_s(notes_in(folder / "back.mid"), played := notes_in(take)))
        theirs_s.append(worst_error_s(rendered(folder / "take.xml"), played))
        if max(ours_s[-1], theirs_s[-1]) > 0.002:
            print(f"  {take.name}: {1000 * ours_s[-1]:.3g} ms, and {1000 * theirs_s[-1]:.3g} ms by the toolkit's rules")
    targets.report(f"{name}, {len(ours_s)} takes: the worst onset", 1000 * max(ours_s), "ms", at_most=2)
    targets.report("  read by the toolkit's rules", 1000 * max(theirs_s), "ms", at_most=2)


def samples(crestmuse, folder, targets):
    files = [path for path in sorted(crestmuse.rglob("*")) if path.suffix in (".xml", ".mid")]
    for path in files:
        run("convert", path, folder / "sample.mid", "--written-pitch")
        beside = path.with_name(path.name.partition(".")[0] + ".mid")
        if path != beside and beside.exists() and not path.name.endswith(".apex.xml"):
            error_s = worst_error_s(notes_in(folder / "sample.mid"), notes_in(beside))
            targets.report(f"{path.name} against {beside.name}: the worst onset", 1000 * error_s, "ms")
    targets.report("samples that load", len(files), "")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("files", type=Path, help="the folder that has crestmuse/ and rehearsals/")
    options, targets = parser.parse_args(), Targets()
    rehearsals = options.files / "rehearsals"
    rehearsed = [(s, take) for s in sorted(rehearsals.glob("*.musicxml")) for take in rehearsals.glob(f"*{s.stem}.mid")]
    with tempfile.TemporaryDirectory() as name:
        samples(options.files / "crestmuse", Path(name), targets)
        there_and_back("rehearsals", rehearsed, Path(name), targets)
        for suite in sorted(options.corpus.glob("keyboard-*")):
            there_and_back(suite.name, cases_of(suite), Path(name), targets)
    targets.finish()


if __name__ == "__main__":
    main()
