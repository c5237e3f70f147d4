"""Every reader of ours, with sound samples and a way to damage them. Each is followed by what uses its result."""

import io
import json
import re
import shutil
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import mido
from click.testing import CliRunner
from lxml import etree
from PIL import Image

from leggio import LeggioError, align_take, load_performance, load_score
from leggio.cli import leggio
from leggio.crestmuse.apex import read_apexes
from leggio.crestmuse.document import reading
from leggio.crestmuse.midi_xml import midi_xml_of
from leggio.crestmuse.pointers import load_target
from leggio.crestmuse.scc import scc_of
from leggio.expression.interpretation import Interpretation
from leggio.expression.interpretation_json import history_bytes, read_history
from leggio.expression.markings import PUBLISHED, read_markings
from leggio.expression.phrase_text import read_phrases
from leggio.expression.phrasing import Phrasing
from leggio.expression.shaping import Loudness, Shaping
from leggio.formats.safe_xml import read_xml
from leggio.library.shelf import bundled_scores
from leggio.library.takes import read_take
from leggio.playback.export import write_midi
from leggio.playback.rendering import render
from leggio.score.parts import choose_part
from leggio.score.sheet import Notation
from leggio_device.config.settings import load_settings
from leggio_device.config.settings_repair import set_aside_if_damaged
from leggio_display.layout.geometry import Geometry
from leggio_display.view import lay_out
from tests.support.follower import Follower
from tests.support.heard import largo
from tests.support.songs import midi_file, struck_keys

STORED = Path(__file__).parents[1] / "stored"
_ODD_VALUES = (
    "0 -1 1 2 3 7 99 128 255 1000 65536 0.5 1e-9 1e9 1e308 -1e308 nan inf NaN Infinity 1/0 ٣ ² x null true [] {}"
)
_ODD = [b"", b" ", b"9" * 30, b"9" * 5000, *(value.encode() for value in _ODD_VALUES.split())]
_TOKEN = re.compile(rb"-?\d+(?:\.\d+)?|(?<=[>\"])[\w #-]+(?=[<\"])|true|false|null")


class Reader(NamedTuple):
    file_name: str
    use: Callable[[Path], object]
    samples: list[bytes]

    def survives(self, folder, data):
        """Return whether it was read. Any error but ours is raised."""
        (folder / self.file_name).write_bytes(data)
        with suppress(LeggioError):
            self.use(folder / self.file_name)
            return True
        return False


def damaged(data, random):
    """Mostly so that its syntax still holds, which gets past the first check."""
    for _ in range(random.choice((1, 1, 2, 4))):
        tokens, lines, at = list(_TOKEN.finditer(data)), data.split(b"\n"), random.randrange(len(data) + 1)
        kind, line = random.randrange(10), random.randrange(len(lines))
        if kind < 5 and tokens and not data.startswith(b"MThd"):
            start, end = random.choice(tokens).span()
            data = data[:start] + random.choice([*_ODD, *(token[0] for token in tokens[-40:])]) + data[end:]
        elif kind < 8 and len(lines) > 9:
            lines[line : line + 1] = random.choice(([], [lines[line]] * 2, [random.choice(lines), lines[line]]))
            data = b"\n".join(lines)
        else:
            data = data[:at] + random.randbytes(1) + data[at + 1 :] if kind < 9 else data[:at]
    return data


def _furnish(folder):
    """With the files that the samples name."""
    (folder / "tune.xml").write_text(largo(accompanied=True))
    (folder / "tune.xml.leggio").mkdir()
    shutil.copy(STORED / "interpretation-1.json", folder / "tune.xml.leggio/interpretation.json")
    (folder / "pages").mkdir()
    for number in (1, 2):
        Image.new("L", (8, 8)).save(folder / f"pages/{number}.png")


def use_score(path):
    score = load_score(path)
    if isinstance(score.sheet, Notation):
        _play(Phrasing(score, choose_part(score).index, PUBLISHED), Interpretation(proposes=True))
        return
    piece = lay_out(score, Geometry())
    follower = Follower(score, piece.pages)
    follower.hear_key(60, 1.0)
    follower.forward(2.0)


def use_midi(path):
    with suppress(LeggioError):
        align_take(_phrasing(path.parent).score, load_performance(path))
    use_score(path)


def use_interpretation(path):
    history = read_history(path)
    path.write_bytes(history_bytes(history))
    assert read_history(path) == history
    _play(_phrasing(path.parent), history.present)


def use_apexes(path):
    with reading(path):
        phrases = read_apexes(read_xml(path), load_target(path.with_name("tune.xml")), PUBLISHED[0])
    _play(_phrasing(path.parent), Interpretation(phrases))


def use_phrases(path):
    phrasing = _phrasing(path.parent)
    _play(phrasing, read_phrases(phrasing, path.read_bytes().decode(errors="replace").split("\n"), Interpretation()))


def use_settings(path):
    set_aside_if_damaged(path)
    load_settings(path)
    for aside in path.parent.glob("settings.damaged-*"):
        aside.unlink()


def _play(phrasing, interpretation):
    phrasing.warnings(interpretation)
    messages = render(phrasing.sequence, Shaping(phrasing.sequence, phrasing.plan(interpretation)), Loudness.CC2, None)
    write_midi(io.BytesIO(), phrasing.score.title, phrasing.sequence, messages)


@cache
def _phrasing(folder):
    return Phrasing(load_score(folder / "tune.xml"), 0, PUBLISHED)


def _midi():
    metas = (("set_tempo", {"tempo": 600_000}), ("time_signature", {"numerator": 3}), ("key_signature", {"key": "Eb"}))
    more = [(0, mido.MetaMessage(kind, **values)) for kind, values in metas]
    more += [(0.5, mido.Message("control_change", control=64, value=127)), (1, mido.Message("program_change"))]
    return midi_file(struck_keys("G C", chord_s=0.5, spread_s=0.125), more)


def _saved(song):
    song.save(file=(file := io.BytesIO()))
    return file.getvalue()


def _short(path):
    """The first bars and the last, an element to a line."""
    root = etree.parse(path).getroot()
    for part in root.iterfind("part"):
        del part[2:-2]
    return etree.tostring(root, pretty_print=True)


def _converted(folder, name):
    tune, played, library = folder / "tune.xml", folder / "played.mid", ["--library", folder]
    for arguments in (
        ["express", tune, "--phrase", "2-5:maestoso", "-o", played, *library],
        ["convert", *([tune] if "apex" in name else [played, "--score", tune]), folder / name, *library],
    ):
        assert CliRunner().invoke(leggio, list(map(str, arguments))).exit_code == 0
    return [(folder / name).read_bytes()]


def readers(folder):
    """They read in that folder."""
    _furnish(folder)

    def stored(pattern):
        return [path.read_bytes() for path in sorted(STORED.glob(pattern))]

    scores = sorted(bundled_scores().iterdir())
    charts = [path.read_bytes()[:900] for path in scores if path.suffix in (".cho", ".txt")]
    charts += [b"{time: 3/4}\n{transpose: 2}\n{soc}\n{sog}\n|: C . G | % |1 F :|2 Am |. x3\n{eog}\n{eoc}\n{chorus}"]
    pages = {"tempo": 110, "beat": 1, "page_number": 2, "score": [[["Cadd9", "D"], [1, 2]], [["G"], [2]]]}
    songs = [etree.tostring(form(_midi()), pretty_print=True) for form in (scc_of, midi_xml_of)]
    return {
        "chart": Reader("a.cho", use_score, charts),
        "musicxml": Reader("a.musicxml", use_score, [_short(path) for path in scores if path.suffix == ".musicxml"]),
        "abc": Reader(
            "a.abc", use_score, [b'X:1\nT:Jig\nM:6/8\nK:G\nD|:"G"G2A (3Bcd e|1[DF]3- D2z:|2{a}g6|]\nw:la la\n']
        ),
        "midi": Reader("a.mid", use_midi, [_saved(_midi())]),
        "pages": Reader("pages/a.json", use_score, [json.dumps(pages).encode()]),
        "deviation": Reader("a.xml", load_performance, stored("deviation-*") + _converted(folder, "b.deviation.xml")),
        "songs": Reader("a.xml", load_performance, songs),
        "apex": Reader("a.xml", use_apexes, _converted(folder, "b.apex.xml")),
        "phrases": Reader("a.txt", use_phrases, [b"2-3:dolce@2:2\n4-5:maestoso=1.5/1", b"3:cantabile=50%"]),
        "interpretation": Reader("a.json", use_interpretation, stored("interpretation-*")),
        "markings": Reader("a.toml", read_markings, stored("markings-*")),
        "settings": Reader("settings.toml", use_settings, stored("settings-*")),
        "take": Reader("take.json", lambda path: read_take(path.parent), stored("library-*/*/takes/*/take.json")),
    }
