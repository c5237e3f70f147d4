"""Takes made as the stand makes them, and ways to compare folders."""

import numpy as np

from leggio import load_score
from leggio.formats.midi.reader import read_midi_messages
from leggio.library.archive import Archive
from leggio.library.editions import Edition
from leggio.library.spool import Header

RATE_HZ = 48000


def begin_take(library, score=None, length_s=0.1, seed=0):
    """It is noise, so that its file is as large as it is long."""
    header = Header(0, "", score.stem if score else "", "", "", 440.0, RATE_HZ, 1)
    spool = Archive(library).begin(Edition.read(score) if score else None, header)
    spool.add_samples(np.random.default_rng(seed).uniform(-1, 1, (round(length_s * RATE_HZ), 1)).astype(np.float32))
    for entry in ([0.0, "heard"], [0.0, "midi", 0x90, 60, 80], [0.0, "place", 1, None, None, None, 0, "listening", ""]):
        spool.add(entry)
    return spool


def make_take(library, score=None, length_s=0.1, seed=0):
    spool = begin_take(library, score, length_s, seed)
    spool.add([length_s, "end"])
    return Archive(library).file(spool)


def contents(folder):
    """Every file but the hidden ones."""
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {name: path.read_bytes() for name, path in files.items() if "/." not in f"/{name}"}


def stamps(folder):
    """It changes if anything in the folder is touched."""
    statuses = {path: path.lstat() for path in (folder, *folder.rglob("*"))}
    return {path: (status.st_ino, status.st_mtime_ns, status.st_ctime_ns) for path, status in statuses.items()}


def make_keyboard_take(library, score, midi):
    spool = Archive(library).begin(Edition.read(score), Header(0, "", load_score(score).title, "", "", 440.0, 0, 0))
    for time_s, message in read_midi_messages(midi):
        spool.add([time_s, "midi", *message.bytes()])
    spool.add([0.0, "end"])
    return Archive(library).file(spool)
