import pytest

from tests.host.report.studying import study


@pytest.fixture
def score(write):
    return write(study(), "study.musicxml")
