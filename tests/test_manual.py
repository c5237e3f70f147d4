"""The manual's command lines are run, page by page, on files with the names that they use."""

import re
import shlex
import shutil
import zipfile
from pathlib import Path

import pytest

from leggio import load_score
from leggio.library.places import users_library
from leggio.library.shelf import bundled_scores
from tests.align.playing import Take
from tests.support.heard import LARGO
from tests.support.libraries import make_keyboard_take
from tests.support.notation import musicxml, part
from tests.test_project import PAGES, parse

RUN_UNTIL_STOPPED = ("run", "studio")  # these are only parsed


def examples(page):
    return re.findall(r"(?m)^    (leggio .*?)(?: > \S+)?$", page.read_text())


def furnish(words):
    ode = bundled_scores() / "Ode to Joy, flute and piano.musicxml"
    for folder in ("takes", "week12", "room1"):
        Path(folder).mkdir()
    Path("largo.musicxml").write_text(musicxml(part("r:4 | " * 13 + LARGO)))
    for name in {"week12/a.musicxml", *(word for word in words if word.endswith(".musicxml"))} - {"largo.musicxml"}:
        shutil.copy(ode, name)
    for name in (word for word in words if word.endswith(".mxl")):
        with zipfile.ZipFile(name, "w") as packed:
            packed.write(ode, "score.xml")
    for name in {"takes/a.mid", "takes/b.mid", *(word for word in words if re.fullmatch(r"\w+\.mid", word))}:
        Take(load_score(ode)).play().save(Path(name))
    for library in ("pulled/room2", "room1", users_library()):
        make_keyboard_take(Path(library), Path(shutil.copy(ode, "sonata.musicxml")), Path("takes/a.mid"))


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_work(page, command, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    lines = [re.sub(r"\S+@\S+\.local", "./room1", line) for line in examples(page)]
    furnish(" ".join(lines).split())
    command("devices", "add", "room1", "./room1")
    for line in lines:
        words = shlex.split(line, comments=True)[1:]
        if words[0] in RUN_UNTIL_STOPPED:
            parse(line)
            continue
        result = command(*(name for word in words for name in (sorted(Path().glob(word)) if "*" in word else [word])))
        assert result.exit_code == 0, f"{line}\n{result.stderr}"
