"""Any damage to a file gives a result or our own error. tests/damaged has what fuzzing found, by reader."""

from pathlib import Path
from random import Random

import pytest

from tests.support.readers import damaged, readers

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FOUND = sorted((Path(__file__).parents[1] / "damaged").glob("*/*"))
NAMES = [
    "chart",
    "musicxml",
    "midi",
    "pages",
    "deviation",
    "songs",
    "apex",
    "phrases",
    "interpretation",
    "markings",
    "settings",
    "take",
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("readers")


@pytest.fixture(scope="module")
def reader_of(folder):
    return readers(folder)


@pytest.mark.parametrize("name", NAMES)
def test_any_damage(folder, reader_of, name):
    reader, random = reader_of[name], Random(name)
    assert all(reader.survives(folder, sample) for sample in reader.samples)
    for _ in range(80):
        reader.survives(folder, damaged(random.choice(reader.samples), random))


@pytest.mark.parametrize("path", FOUND, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_what_once_broke_a_reader(folder, reader_of, path):
    assert reader_of[path.parent.name].survives(folder, path.read_bytes()) == (path.suffix == ".read")
