import os
import subprocess
import sys

FIND_PITCH = """
import numpy as np
from leggio.audio.quick_librosa import yin
print(round(np.median(yin(np.sin(2 * np.pi * 440 * np.arange(9000) / 22050), fmin=100, fmax=1000)) / 10))
"""


def test_it_leaves_nothing_in_the_cache_that_other_users_of_librosa_share(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", FIND_PITCH], env=environment, text=True) == "44\n"
    assert not list(tmp_path.rglob("*.nbc"))
