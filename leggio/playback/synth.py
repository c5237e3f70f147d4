"""FluidSynth, made to follow the loudness curve with any SoundFont. It opens no device."""

import io
import math
import os
from contextlib import redirect_stdout, suppress
from ctypes import c_float, c_int, c_void_p
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from platformdirs import user_data_path

from leggio.base.arrays import Samples
from leggio.base.errors import BadFileError, LeggioError, how_to_install
from leggio.base.files import open_file
from leggio.base.midi_numbers import BREATH, CONTROL, EXPRESSION, NOTE_OFF, NOTE_ON, PITCH_BEND, PROGRAM

SOUNDFONT_FOLDERS = tuple(
    Path(os.path.expanduser(os.path.expandvars(folder)))  # noqa: PTH111 - Path's raises where there is no home
    for folder in (
        "/usr/share/sounds/sf2",
        "/usr/share/sounds/sf3",
        "/usr/share/soundfonts",
        "/usr/local/share/soundfonts",
        "/opt/homebrew/share/soundfonts",
        "~/Library/Audio/Sounds/Banks",
        "/Library/Audio/Sounds/Banks",
        "/Applications/MuseScore 4.app/Contents/Resources/sound",
        "/Applications/MuseScore 3.app/Contents/Resources/sound",
        "$PROGRAMDATA/soundfonts",
        "$SYSTEMDRIVE/soundfonts",
        "$PROGRAMFILES/MuseScore 4/sound",
        "$PROGRAMFILES/MuseScore 3/sound",
    )
)
_APPLE_SILICON_HOMEBREW = Path("/opt/homebrew")
_UNPACK_FLUIDSYNTH = "Download it from fluidsynth.org, and put its bin folder on the PATH"
_ATTENUATION = 48  # the number of SoundFont's generator, which counts in centibels
_GAIN = 0.7
_KNEE = 0.7


def find_soundfont(named: Path | None = None) -> Path:
    """Without a name, one in the user's own folder, or else the system's default or any other that is installed."""
    if named:
        if not named.exists():
            raise BadFileError(named, "there is no such SoundFont", _how_to_get_one())
        with open_file(named) as file:
            if file.read(12)[8:] != b"sfbk":
                raise BadFileError(named, "it is not a SoundFont", _how_to_get_one())
        return named
    for folder in (_own_folder(), *SOUNDFONT_FOLDERS):
        with suppress(OSError):
            if found := [path for path in folder.glob("[!.]*.[sS][fF][23]") if path.is_file()]:
                return min(found, key=lambda path: (not path.name.startswith("default"), path.name))
    raise LeggioError(f"There is no SoundFont to play with. {_how_to_get_one()}.")


def _own_folder() -> Path:
    return user_data_path("leggio") / "soundfonts"


def _how_to_get_one() -> str:
    own = f"Put a General MIDI SoundFont in {_own_folder()}"
    return f"{how_to_install('timgm6mb-soundfont', otherwise=own)}, or name a .sf2 or .sf3 file"


@cache
def fluidsynth_library() -> SimpleNamespace:
    if _APPLE_SILICON_HOMEBREW.is_dir():  # pyfluidsynth looks there only if the shell has named it
        os.environ.setdefault("HOMEBREW_PREFIX", str(_APPLE_SILICON_HOMEBREW))
    try:
        with redirect_stdout(io.StringIO()):  # it may print where it found the library
            import fluidsynth  # noqa: PLC0415 - importing loads the C library
    except (ImportError, OSError) as error:
        remedy = how_to_install("libfluidsynth3", "fluid-synth", _UNPACK_FLUIDSYNTH)
        raise LeggioError(f"FluidSynth is missing. {remedy}") from error

    def declare(name: str, *kinds: type) -> object:
        return fluidsynth.cfunc(name, c_int, *((f"argument{n}", kind, 1) for n, kind in enumerate(kinds)))

    library = SimpleNamespace(
        Synth=fluidsynth.Synth,
        set_gen=declare("fluid_synth_set_gen", c_void_p, c_int, c_int, c_float),
        write_float=declare("fluid_synth_write_float", c_void_p, c_int, *(c_void_p, c_int, c_int) * 2),
        set_log=declare("fluid_set_log_function", c_int, c_void_p, c_void_p),
    )
    for level in range(5):  # its faults come back as ours
        library.set_log(level, None, None)
    return library


class Synth:
    def __init__(self, soundfont: Path, sample_rate_hz: float) -> None:
        self._library = fluidsynth_library()
        options = {"synth.dynamic-sample-loading": 1, "synth.chorus.active": 0, "synth.lock-memory": 0}
        self._synth = self._library.Synth(_GAIN, sample_rate_hz, channels=16, **options)
        if self._synth.sfload(str(soundfont), update_midi_preset=1) < 0:
            self.close()
            raise BadFileError(soundfont, "the SoundFont is damaged", _how_to_get_one())
        self._levels = {(channel, control): 127 for channel in range(16) for control in (BREATH, EXPRESSION)}
        for channel in range(16):
            self._synth.cc(channel, BREATH, 127)  # a SoundFont that heeds breath is silent without

    def send(self, message: bytes) -> None:
        kind, channel = message[0] & 0xF0, message[0] & 15
        if kind == NOTE_ON:
            self._synth.noteon(channel, message[1], message[2])
        elif kind == NOTE_OFF:
            self._synth.noteoff(channel, message[1])
        elif kind == CONTROL and message[1] in (BREATH, EXPRESSION):
            # SoundFonts heed one of the two or the other, so the channel itself is turned down, by General MIDI's law.
            self._levels[channel, message[1]] = message[2]
            share = self._levels[channel, BREATH] * self._levels[channel, EXPRESSION] / 127**2
            self._library.set_gen(self._synth.synth, channel, _ATTENUATION, -400 * math.log10(max(share, 1e-3)))
        elif kind == CONTROL:
            self._synth.cc(channel, message[1], message[2])
        elif kind == PROGRAM:
            self._synth.program_change(channel, message[1])
        elif kind == PITCH_BEND:
            self._synth.pitch_bend(channel, (message[2] << 7 | message[1]) - 8192)

    def render(self, frame_count: int) -> Samples:
        """By frame, left and right. A tutti is rounded off, not clipped."""
        samples = np.empty((frame_count, 2), np.float32)
        address = samples.ctypes.data
        self._library.write_float(self._synth.synth, frame_count, address, 0, 2, address, 1, 2)
        if (loud := np.abs(samples) > _KNEE).any():
            over = (np.abs(samples[loud]) - _KNEE) / (1 - _KNEE)
            samples[loud] = np.sign(samples[loud]) * (_KNEE + (1 - _KNEE) * np.tanh(over))
        return samples

    def close(self) -> None:
        self._synth.delete()
