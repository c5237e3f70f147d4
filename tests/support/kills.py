"""Rounds of SIGKILL at random moments. Each asserts that every file opens and that nothing finished is lost."""

import hashlib
import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import mido
import soundfile

from leggio import load_score
from leggio.library.archive import Archive
from leggio.library.take_path import read_path
from leggio.library.takes import find_takes
from tests.support.endless_player import BLOCK_S
from tests.support.libraries import contents, make_take
from tests.support.songs import chart_text


def whole_takes(folder):
    takes = list(find_takes(folder, lambda fault: sys.exit(str(fault))))
    for take in takes:
        for name, promised in take.facts.files.items():
            assert hashlib.sha256((take.folder / name).read_bytes()).hexdigest() == promised["sha256"], take.folder
        assert read_path(take)
        assert load_score(take.score).chords
    for path in folder.rglob("*.json"):
        if ".part" not in str(path):
            assert json.loads(path.read_bytes())["version"] == 1
    return sorted(takes, key=lambda take: take.facts.number)


@contextmanager
def killed(*arguments):
    """With all its children, at the end of the block."""
    command = [sys.executable, "-m", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.rest = process.stdout.read()


def kill_the_stand(library, random, *, while_saving, after_the_kill=None):
    """Return the seconds that were played and are in no take. `after_the_kill` gives the library that is left."""
    library.mkdir(exist_ok=True)
    (library / "song.cho").write_text(chart_text())
    os.sync()
    earlier, said = whole_takes(library), ""
    with killed("tests.support.endless_player", library, random.random()) as stand:
        while not said.endswith("closing\n" if while_saving else "1\n"):
            said += (line := stand.stdout.readline())
            assert line, "the stand has stopped by itself"
        time.sleep(random.uniform(0, 0.06) if while_saving else random.uniform(2.1, 5))
    said += stand.rest
    archive = Archive(library := after_the_kill() if after_the_kill else library)
    finished = {take.facts.number: take.facts for take in whole_takes(library)}
    assert {take.facts.number: take.facts for take in earlier}.items() <= finished.items()
    assert set(map(int, re.findall(r"Take (\d+) is saved", said))) <= finished.keys()
    for spool in archive.abandoned():
        archive.file(spool)
    heard, struck_count = {0}, 0
    for take in whole_takes(library)[len(earlier) :]:
        if take.audio:
            heard |= set(soundfile.read(take.audio, dtype="int32")[0][:, 1] >> 8)
        struck_count += sum(m.type == "note_on" for m in mido.MidiFile(take.keys)) if take.keys else 0
    played_count = int(re.findall(r"(?m)^\d+", said)[-1])
    return max(played_count - max(heard), played_count - struck_count, 0) * BLOCK_S


def kill_the_sync(folder, random, target, *, is_pull):
    """`target` is how the commands name `folder`/stand. Return whether the command was cut short."""
    stand, week, pulled = (folder / name for name in ("stand", "week", "pulled"))
    for each in (stand, week):
        each.mkdir(exist_ok=True)
    old, mark = contents(stand), random.random()
    for number in range(20):
        (week / f"{number}.cho").write_text(chart_text(header=f"# {mark}"))
    for seed in range(10 * is_pull):
        make_take(stand, week / "0.cho", length_s=2, seed=seed)
    wanted = {take.facts.number: take.facts for side in (stand, pulled) for take in whole_takes(side)}
    arguments = ["pull", "--from", target, "--into", pulled, "--free"] if is_pull else ["push", week, "--to", target]
    incoming = ("pulled/*" if is_pull else "stand") + "/.leggio/incoming"
    with killed("leggio", *arguments) as process:
        while not any(folder.glob(incoming)) and process.poll() is None:
            time.sleep(0.001)
        time.sleep(random.uniform(0, 0.1))
        was_running = process.poll() is None
    time.sleep(0.2)  # for the other side to see that it is alone
    assert {take.facts.number: take.facts for side in (stand, pulled) for take in whole_takes(side)} == wanted
    for name, content in contents(week).items():
        assert ((stand / name).read_bytes() if (stand / name).exists() else None) in (old.get(name), content)
    subprocess.run([sys.executable, "-m", "leggio", *arguments], check=True, stdout=subprocess.DEVNULL)
    assert [take.facts for take in whole_takes(pulled)] == [wanted[number] for number in sorted(wanted)]
    assert not whole_takes(stand) if is_pull else contents(week).items() <= contents(stand).items()
    return was_running
