"""What the machine is given to show and to hear."""

import shutil

import numpy as np
import soundfile

from tests.support.guitar import Guitarist
from tests.support.songs import WHOLE_SONG, chart_text, midi_file, struck_keys

REAL_CHART, REAL_RECORDING = "guitar-real/strumming.cho", "guitar-real/strumming-phone.ogg"
_WORDS = ("la la", "hum", "so fa")  # by which a screenshot tells the pages apart


def make_material(folder, corpus):
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "library").mkdir(parents=True)
    pages = zip(chart_text().split("{new_page}"), _WORDS, strict=True)
    (folder / "library/song.cho").write_text("{new_page}".join(page.replace("la la", words) for page, words in pages))
    soundfile.write(folder / "song.wav", Guitarist(44100).play(WHOLE_SONG).samples, 44100)
    midi_file(struck_keys(WHOLE_SONG, chord_s=1.2)).save(folder / "song.mid")
    if corpus:
        shutil.copy(corpus / REAL_CHART, folder / "library")
        samples, rate_hz = soundfile.read(corpus / REAL_RECORDING, dtype="float32")
        soundfile.write(folder / "real.wav", np.clip(samples, -1, 1), rate_hz)
    return folder
