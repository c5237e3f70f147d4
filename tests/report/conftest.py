import pytest

from tests.report.studying import study


@pytest.fixture
def score(write):
    return write(study(), "study.musicxml")
