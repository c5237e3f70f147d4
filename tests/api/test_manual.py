"""docs/api.md is true."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import leggio
from leggio.library.shelf import bundled_scores
from tests.align.playing import Take
from tests.crestmuse.toolkit import notes_in, rendered, worst_error_s

MANUAL = (Path(__file__).parents[2] / "docs/api.md").read_text(encoding="utf-8")


def blocks(language):
    return "".join(re.findall(rf"^```{language}\n(.*?)^```$", MANUAL, re.DOTALL | re.MULTILINE))


def test_the_examples_print_what_is_shown(tmp_path):
    scores = shutil.copytree(bundled_scores(), tmp_path / "scores")
    ode = leggio.load_score(scores / "Ode to Joy, flute and piano.musicxml")
    (tmp_path / "takes").mkdir()
    for name, quarter_s, left_out in (("anna", 0.4, None), ("ben", 0.5, 10), ("chie", 0.6, None)):
        take = Take(ode).play(quarter_s=quarter_s, loose_s=0, keep=lambda note, at=left_out: note.played_quarter != at)
        take.save(tmp_path / f"takes/{name}.mid")
    ran = subprocess.run([sys.executable, "-c", blocks("python")], cwd=tmp_path, capture_output=True, text=True)
    assert (ran.stderr, ran.stdout) == ("", blocks("text"))
    assert worst_error_s(rendered(tmp_path / "norm.xml"), notes_in(tmp_path / "norm.mid")) < 0.002


def test_every_public_name_loads_and_is_described():
    for name in leggio.__all__:
        assert getattr(leggio, name).__name__ == name
        assert re.search(rf"\b{name}\b", MANUAL), name
    assert not hasattr(leggio, "compute_norm")
