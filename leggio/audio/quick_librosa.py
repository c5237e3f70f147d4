"""librosa, without the half minute that its first import takes on a new machine.

librosa has numba compile its array functions as it is imported, each for every type of number. While it is imported
here, numba is asked for its other mode, in which a function is compiled for the types that it is called with.

They stay out of numba's cache. It keeps such a function in two files, and crashes every later user of librosa if the
two were written by different processes or in different modes: https://github.com/numba/numba/issues/10128
"""

from collections.abc import Callable

import numba

_vectorize: Callable[..., object] = numba.vectorize
_guvectorize: Callable[..., object] = numba.guvectorize
_UNCACHED = {"cache": False}

# Neither library has a setting for this.
vars(numba).update(
    vectorize=lambda _types, **options: _vectorize(**options | _UNCACHED),
    guvectorize=lambda _types, layout, **options: _guvectorize(layout, **options | _UNCACHED),
)
try:
    from librosa import hz_to_midi, midi_to_hz, stft, yin
    from librosa.feature import melspectrogram, rms
finally:
    vars(numba).update(vectorize=_vectorize, guvectorize=_guvectorize)

__all__ = ["hz_to_midi", "melspectrogram", "midi_to_hz", "rms", "stft", "yin"]
