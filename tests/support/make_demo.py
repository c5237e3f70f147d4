"""Synthesises the demo's recording: python -m tests.support.make_demo"""

import soundfile

from leggio.library.shelf import bundled_scores
from tests.support.guitar import Guitarist

_VERSE = (
    ("G G7 C G", 3), ("Em", 6), ("D", 6), ("G G7 C G Em D7", 3), ("G", 6),
)  # fmt: skip


def main():
    guitarist = Guitarist(sample_rate_hz=22050, tempo_bpm=104)
    for stretch, picks in ((_VERSE, False), (_VERSE[:3], True), (_VERSE, True), (_VERSE, False)):
        guitarist.picks = picks
        for symbols, beats in stretch:
            guitarist.play(symbols, beats)
        if stretch != _VERSE:
            guitarist.play("G G7 C G", 3).rest(3.5)
    samples = guitarist.samples
    with soundfile.SoundFile(
        bundled_scores() / "amazing-grace.synthesised.ogg", "w", guitarist.sample_rate_hz, 1, compression_level=0.85
    ) as file:
        file.title, file.comment = "Amazing Grace", "Synthesised for Leggio's demo"
        for start in range(0, len(samples), 8192):  # libsndfile's Vorbis writer overflows its stack on more
            file.write(samples[start : start + 8192])


if __name__ == "__main__":
    main()
