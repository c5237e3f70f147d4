"""With 1,000 pieces and 10,000 takes: the stand's start, a sync with nothing to do, and pulls beside rsync's.

Sync goes through OpenSSH on loopback. Each time is the best of three.
"""

import argparse
import os
import shutil
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from benchmarks.stand import FrameBuffer
from benchmarks.targets import LEGGIO, Targets
from leggio.library.shelf import bundled_scores
from tests.support.libraries import make_take
from tests.support.servers import running, x_server
from tests.support.songs import chart_text
from tests.support.sshd import ssh_server

PIECE_COUNT, TAKES_OF_EACH = 1000, 10


def fill(week, library):
    notation = (bundled_scores() / "Minuet, clarinet.musicxml").read_text()
    week.mkdir()
    for index in range(PIECE_COUNT):
        name, text = (
            (f"{index}.cho", chart_text().replace("Test", str(index))) if index % 2 else (f"{index}.xml", notation)
        )
        (week / name).write_text(text)
        take = make_take(library, week / name)
        for number in range(1, TAKES_OF_EACH):
            facts = replace(take.facts, number=PIECE_COUNT * number + take.facts.number)
            copy = shutil.copytree(take.folder, take.folder.with_name(f"{facts.number:05}"))
            (copy / "take.json").write_bytes(facts.to_bytes())


def best_s(command, before=lambda: None):
    times_s = []
    for _ in range(3):
        before()
        os.sync()
        started_s = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        times_s.append(time.perf_counter() - started_s)
    return min(times_s)


def start_s(folder, *arguments):
    """Until the mark on the present chord, or on the chosen piece, is on the screen."""
    with x_server("800x480", "-fbdir", folder) as display:
        screen, started_s = FrameBuffer(folder / "Xvfb_screen0", "800x480", 0), time.perf_counter()
        command, quiet = [LEGGIO, "run", *arguments], {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with running(command, env=os.environ | {"DISPLAY": display}, stdin=subprocess.DEVNULL, **quiet):
            while not screen.shows_music():
                screen.wait_for_change(screen.sample(), started_s)
            took_s = time.perf_counter() - started_s
            time.sleep(1)
    return took_s


def compare_pulls(targets, label, library, folder):
    def clear():
        shutil.rmtree(folder / "copy", ignore_errors=True)

    ssh = f"ssh -F {folder}/.ssh/config -o UserKnownHostsFile={folder}/.ssh/known_hosts"
    rsync_s = best_s(["rsync", "--archive", "--rsh", ssh, f"stand:{library}/", folder / "copy"], clear)
    own_s = best_s([LEGGIO, "pull", "--from", f"stand:{library}", "--into", folder / "copy"], clear)
    targets.report(f"{label}: pull", own_s, "s")
    targets.report(f"{label}: speed, of rsync's", rsync_s / own_s, "x", at_least=0.5)


def main():
    argparse.ArgumentParser(description=__doc__).parse_args()
    targets = Targets()
    with tempfile.TemporaryDirectory() as name, ssh_server((folder := Path(name)) / "sshd") as server:
        os.environ.update(HOME=name, XDG_CONFIG_HOME=name, XDG_DATA_HOME=name, XDG_CACHE_HOME=name)
        server.introduce(folder)
        fill(week := folder / "week", library := folder / "library")
        push = [LEGGIO, "push", week, "--to", f"stand:{library}"]
        subprocess.run(push, check=True, capture_output=True)
        for label, first in (("the list of pieces", []), ("the last page", [library / "1.cho"])):
            start_s(folder, *first, "--library", library)
            took_s = min(start_s(folder, "--library", library) for _ in range(3))
            targets.report(f"start, to {label}", took_s, "s", at_most=2)
        targets.report("push with nothing to do", best_s(push), "s", at_most=2)
        compare_pulls(targets, "10,000 takes of 14 kB", library, folder)
        pull = [LEGGIO, "pull", "--from", f"stand:{library}", "--into", folder / "copy"]
        targets.report("pull with nothing to do", best_s(pull), "s", at_most=2)
        for seed in range(100):
            make_take(folder / "long", week / f"{seed % 10}{'.cho' if seed % 2 else '.xml'}", length_s=70, seed=seed)
        compare_pulls(targets, "100 takes of 10 MB", folder / "long", folder)
    targets.finish()


if __name__ == "__main__":
    main()
