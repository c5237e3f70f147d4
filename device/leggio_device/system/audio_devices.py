"""The computer's audio devices as PortAudio lists them, and which of them suit the stand."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from types import ModuleType

from leggio.base.errors import LeggioError, how_to_install

_MOST_INPUTS = 4  # each is a process
_ALSA_ADDRESS = re.compile(r" \((?:plug)?hw:(\d+),(\d+)\)$")
_PLAIN_PCM_NAME = re.compile(r": (USB Audio|Audio|PCM|-)$")
_WINDOWS_CARD = re.compile(r"\(([^)]{1,12})")  # as in "Line (Scarlett 2i2 USB)", which may be cut short
_LOOPBACK = re.compile(r"loop-?back|stereo mix|what u hear|monitor|blackhole|soundflower", re.IGNORECASE)
# Opening a headset's microphone spoils its sound, a phone rings, and the others only repeat another device.
_UNASKED = re.compile(r"hands-?free|airpods|bluetooth|iphone|sound mapper|zoomaudio|teams audio", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class AudioDevice:
    """ALSA lists no channels in a direction that is in use."""

    index: int
    name: str
    api: str = "ALSA"
    input_count: int = 0
    output_count: int = 0
    sample_rate_hz: float = 48000.0
    is_default_input: bool = False
    is_default_output: bool = False
    is_repeat: bool = False  # Windows lists each device once for each of its four sound systems

    @property
    def address(self) -> tuple[int, int] | None:
        """ALSA's numbers for the card and for the device on it."""
        match = _ALSA_ADDRESS.search(self.name)
        return (int(match[1]), int(match[2])) if match else None

    @property
    def is_plugin(self) -> bool:
        return self.api == "ALSA" and not self.address


def label_of(name: str) -> str:
    """Without ALSA's address, which changes when the device is plugged in again."""
    return _PLAIN_PCM_NAME.sub("", _ALSA_ADDRESS.sub("", name))


def is_usb(name: str) -> bool:
    return "usb" in name.lower()


def load_portaudio() -> ModuleType:
    try:
        import sounddevice  # noqa: PLC0415 - its import starts PortAudio
    except OSError as error:
        raise LeggioError(f"PortAudio is missing. {how_to_install('libportaudio2', 'portaudio')}") from error
    module: ModuleType = sounddevice
    return module


def list_devices() -> list[AudioDevice]:
    """PortAudio looks only once in the life of a process."""
    sounddevice = load_portaudio()
    apis = [api["name"] for api in sounddevice.query_hostapis()]
    default_input, default_output = sounddevice.default.device
    return [
        AudioDevice(
            device["index"],
            device["name"],
            apis[device["hostapi"]],
            device["max_input_channels"],
            device["max_output_channels"],
            device["default_samplerate"],
            is_default_input=device["index"] == default_input,
            is_default_output=device["index"] == default_output,
            is_repeat="MME" in apis and apis[device["hostapi"]] != "MME",
        )
        for device in sounddevice.query_devices()
    ]


def offered(devices: Sequence[AudioDevice], *, is_output: bool) -> list[AudioDevice]:
    """Those worth a line in a menu."""
    able = [device for device in devices if (device.output_count if is_output else device.input_count)]
    real = [device for device in able if not (device.is_plugin or device.is_repeat or _is_own(device))]
    defaults = [device for device in able if device.is_plugin and device.name == "default"]
    return real + defaults if _has_sound_server(devices) or not real else real


def choice_for(device: AudioDevice, among: Sequence[AudioDevice]) -> str:
    """The shortest name that tells it from the others."""
    label = label_of(device.name)
    return label if sum(label_of(other.name) == label for other in among) == 1 else device.name


def inputs_to_open(devices: Sequence[AudioDevice], choice: str, *, is_strict: bool) -> list[AudioDevice]:
    """The chosen one, or else all that an instrument may be on, the likeliest first."""
    inputs = [device for device in devices if device.input_count]
    if not inputs:
        raise LeggioError("there is no audio input. Plug in an interface or a microphone")
    if named := _named(inputs, choice):
        return named[:1]
    candidates = offered(devices, is_output=False) or [device for device in inputs if device.is_default_input]
    if choice and is_strict:
        raise LeggioError(f"no audio input is named like '{choice}'. Correct that setting. There are: {_names(inputs)}")
    candidates = [device for device in candidates if device.address or not _LOOPBACK.search(device.name)]
    if not candidates:
        raise LeggioError("the only audio inputs are loopbacks. Plug in an interface or a microphone")
    if _has_sound_server(devices):  # which serves the built-in microphone as `default`
        candidates = [device for device in candidates if is_usb(device.name) or not device.address] or candidates
    candidates = [device for device in candidates if not _UNASKED.search(device.name)] or candidates[:1]
    return sorted(candidates, key=lambda device: (not is_usb(device.name), not device.is_default_input))[:_MOST_INPUTS]


def outputs_to_try(devices: Sequence[AudioDevice], choice: str, beside: str, *, is_strict: bool) -> list[AudioDevice]:
    """The chosen one, then one on the card of the input named `beside`, then USB, then the system's own."""
    outputs = [device for device in devices if device.output_count]
    if not outputs:
        raise LeggioError("there is no audio output. Plug in an interface or a loudspeaker")
    named = _named(outputs, choice)
    if choice and is_strict:
        if not named:
            raise LeggioError(
                f"no audio output is named like '{choice}'. Correct that setting. There are: {_names(outputs)}"
            )
        return named
    real = offered(devices, is_output=True)
    near = [device for device in real if is_on_same_card(device.name, beside)]
    # Where the system has a setting for the output, as a laptop does, that is what the player expects next.
    usb = [] if _has_sound_server(devices) else [device for device in real if device.address and is_usb(device.name)]
    default = [device for device in outputs if device.is_default_output]
    return list(dict.fromkeys([*named, *near, *usb, *default, *real]))


def is_on_same_card(name: str, other_name: str) -> bool:
    for pattern in (_ALSA_ADDRESS, _WINDOWS_CARD):
        if (match := pattern.search(name)) and (other := pattern.search(other_name)):
            return match[1] == other[1]
    return name == other_name


def _named(devices: Sequence[AudioDevice], fragment: str) -> list[AudioDevice]:
    wanted = fragment.lower()
    return sorted(
        (device for device in devices if wanted and wanted in device.name.lower()),
        key=lambda device: (
            wanted not in (device.name.lower(), label_of(device.name).lower()),
            not is_usb(device.name),
            not device.is_default_input,
        ),
    )


def _is_own(device: AudioDevice) -> bool:
    """JACK lists the stand's own processes as devices."""
    return device.name.startswith("PortAudio")


def _has_sound_server(devices: Sequence[AudioDevice]) -> bool:
    return any(device.is_plugin and device.name in ("pulse", "pipewire") for device in devices)


def _names(devices: Sequence[AudioDevice]) -> str:
    return ", ".join(device.name for device in devices if not (device.is_repeat or _is_own(device)))
