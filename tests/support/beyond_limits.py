"""For each limit in the manual, the files that are past it: a name, how to make the content, and the refusal."""

import io
import struct
import zipfile
import zlib
from functools import partial

import mido
import numpy as np
import soundfile

from tests.support.notation import musicxml, part
from tests.support.songs import midi_file

_NOTE = "<note><pitch><step>C</step><octave>4</octave></pitch><duration>1</duration></note>\n"
_AGAIN = '<barline><repeat direction="backward" times="99"/></barline>'


def score_of(bar, count):
    bars = f"<measure>{bar}</measure>" * count
    return musicxml(part("C4:4")).replace("</part>", f"{bars}</part>").encode()


def packed(byte_count):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("score.xml", b" " * byte_count)
    return file.getvalue()


def picture(side_px):
    def chunk(content):
        return struct.pack(">I", len(content) - 4) + content + struct.pack(">I", zlib.crc32(content))

    header = b"IHDR" + struct.pack(">IIBBBBB", side_px, side_px, 8, 2, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, (header, b"IDAT" + zlib.compress(bytes(9000)), b"IEND")))


def midi(length_s, more=()):
    midi_file([(0, 60), (length_s, 62)], more).save(file=(file := io.BytesIO()))
    return file.getvalue()


def dense_midi(note_count, note_ticks):
    track = b"\x00\x90\x3c\x40" + bytes([note_ticks, 60, 0, 0, 60, 64]) * note_count + b"\x00\xff\x2f\x00"
    return b"MThd" + struct.pack(">I3H", 6, 0, 1, 96) + b"MTrk" + struct.pack(">I", len(track)) + track


def silence(length_h):
    with soundfile.SoundFile(file := io.BytesIO(), "w", 8000, 1, "PCM_16", format="FLAC") as flac:
        for _ in range(round(60 * length_h)):
            flac.write(np.zeros(60 * 8000, np.int16))
    return file.getvalue()


_ENTITIES = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
SCORES = [
    ("large.cho", lambda: b"[G]la\n" * 400_000, "larger than 2 MB"),
    ("long.cho", lambda: b"[G]la\n" * 20_001, "over 20000 lines"),
    ("wide.cho", lambda: b"G " * 900_000, "over 2000 characters"),
    (
        "choruses.cho",
        lambda: b"{soc}\n" + b"[G]la\n" * 9000 + b"{eoc}\n" + b"{chorus}\n" * 9000,
        "choruses written out",
    ),
    ("large.xml", lambda: b"<?xml" + b" " * 50_000_000, "larger than 50 MB"),
    ("unpacked.mxl", partial(packed, 60_000_000), "unpacks to over 50 MB"),
    ("tags.xml", lambda: b"<a>" + b"<b/>" * 3_000_000 + b"</a>", "3 million tags"),
    ("deep.xml", lambda: b"<a>" * 257 + b"<b/>" + b"</a>" * 257, "nested over 256 deep"),
    ("entities.xml", lambda: f'<!DOCTYPE a [<!ENTITY e0 "la">{_ENTITIES}]><a b="&e9;"/>'.encode(), "damaged"),
    ("bars.xml", partial(score_of, _NOTE * 4, 10_000), "over 10000 bars"),
    ("repeats.xml", partial(score_of, _NOTE + _AGAIN, 600), "over 50000 bars"),
    ("notes.xml", partial(score_of, _NOTE * 60 + _AGAIN, 100), "over 500000 notes"),
    ("pages/1.png", partial(picture, 9000), "over 80 megapixels"),
    ("large.mid", lambda: midi(1) + bytes(10_000_000), "larger than 10 MB"),
    ("notes.mid", partial(dense_midi, 500_000, 1), "over 500000 notes"),
    ("bars.mid", partial(midi, 30_000, [(0, mido.MetaMessage("set_tempo", tempo=10_000))]), "over 10000 bars"),
]
TAKES = [
    ("long.mid", partial(midi, 50 * 3600), "lasts over 4 hours"),
    ("long and dense.mid", partial(dense_midi, 300_000, 24), "lasts over 4 hours"),
    ("long.flac", partial(silence, 4.1), "lasts over 4 hours"),
]
