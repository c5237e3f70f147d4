from random import Random

import pytest

from tests.support.kills import kill_the_stand, kill_the_sync


@pytest.mark.parametrize("while_saving", [False, True])
def test_a_killed_stand_loses_at_most_two_seconds(library, while_saving):
    assert kill_the_stand(library, Random(1), while_saving=while_saving) <= 2


def test_a_killed_sync_loses_nothing_and_goes_on(tmp_path):
    for is_pull in (False, True):
        kill_the_sync(tmp_path, Random(1), tmp_path / "stand", is_pull=is_pull)
    assert len(list(tmp_path.glob("pulled/stand/*/takes/*"))) == 10
