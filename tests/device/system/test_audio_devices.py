import pytest

from leggio.base.errors import LeggioError
from leggio_device.inputs import audio
from leggio_device.system.audio_devices import AudioDevice, choice_for, inputs_to_open, offered, outputs_to_try

HDMI, JACK = "vc4-hdmi-0: MAI PCM i2s-hifi-0 (hw:0,0)", "bcm2835 Headphones: - (hw:1,0)"
PIANO, INTERFACE = "Digital Piano: USB Audio (hw:2,0)", "Scarlett 2i2 USB: Audio (hw:3,0)"
MICROPHONE, BUILT_IN = "USB PnP Sound Device: Audio (hw:4,0)", "HDA Intel PCH: ALC257 Analog (hw:0,0)"


def listing(*rows, api="ALSA", default=("default",)):
    """A row is a name, a count of inputs and a count of outputs."""
    return [
        AudioDevice(index, name, api, inputs, outputs, 48000.0, name in default, name in default)
        for index, (name, inputs, outputs) in enumerate(rows)
    ]


def names(devices):
    return [device.name for device in devices]


PLUGINS = ("sysdefault", 0, 128), ("dmix", 0, 2), ("default", 0, 128)
PI = listing((HDMI, 0, 2), (JACK, 0, 8), (PIANO, 2, 2), (INTERFACE, 4, 2), (MICROPHONE, 1, 0), *PLUGINS)
DESKTOP = listing((BUILT_IN, 2, 2), (INTERFACE, 2, 2), ("pipewire", 64, 64), ("default", 64, 64))
MAC = listing(
    *[(name, 1, 0) for name in ("iPhone Microphone", "AirPods", "BlackHole 2ch", "MacBook Microphone")],
    ("MacBook Speakers", 0, 2),
    ("M2", 4, 2),
    api="Core Audio",
    default=("MacBook Microphone", "MacBook Speakers"),
)
WINDOWS = [
    *listing(
        ("Microsoft Sound Mapper - Input", 2, 0),
        ("Stereo Mix (Realtek Audio)", 2, 0),
        ("Analogue 1 + 2 (Focusrite USB A", 2, 0),
        ("Speakers (Realtek Audio)", 0, 2),
        ("Speakers (Focusrite USB Audio)", 0, 2),
        api="MME",
        default=("Speakers (Realtek Audio)",),
    ),
    AudioDevice(5, "Analogue 1 + 2 (Focusrite USB Audio)", "Windows WASAPI", 2, is_repeat=True),
]


@pytest.mark.parametrize(
    ("devices", "opened"),
    [
        (PI, [PIANO, INTERFACE, MICROPHONE]),
        (DESKTOP, [INTERFACE, "default"]),
        (MAC, ["MacBook Microphone", "M2"]),
        (WINDOWS, ["Analogue 1 + 2 (Focusrite USB A"]),
        (listing(("system", 2, 2), ("PortAudio", 2, 0), api="JACK Audio Connection Kit"), ["system"]),
        (listing(("default", 32, 32)), ["default"]),
    ],
)
def test_every_input_that_may_have_an_instrument_is_opened(devices, opened):
    assert names(inputs_to_open(devices, "", is_strict=True)) == opened


def test_a_loopback_is_opened_only_by_name():
    devices = listing(("Loop-back (Focusrite USB Audio)", 2, 0), api="MME")
    assert inputs_to_open(devices, "loop", is_strict=True) == devices
    with pytest.raises(LeggioError, match="loopbacks"):
        inputs_to_open(devices, "", is_strict=True)


@pytest.mark.parametrize(("choice", "chosen"), [("built", "Built-in"), ("default", "default"), ("USB", "USB Audio")])
def test_a_named_input_is_opened_alone(choice, chosen):
    devices = listing(
        ("USB Speaker", 0, 2), *[(name, 2, 0) for name in ("Built-in", "USB Audio", "sysdefault", "default")]
    )
    assert names(inputs_to_open(devices, choice, is_strict=True)) == [chosen]


def test_an_absent_device_is_a_fault_in_the_settings_but_not_if_it_was_chosen_by_foot():
    with pytest.raises(LeggioError, match=r"named like 'Zoom'.*Scarlett"):
        inputs_to_open(PI, "Zoom", is_strict=True)
    with pytest.raises(LeggioError, match=r"named like 'Zoom'.*Scarlett"):
        outputs_to_try(PI, "Zoom", INTERFACE, is_strict=True)
    assert INTERFACE in names(inputs_to_open(PI, "Zoom", is_strict=False))
    assert outputs_to_try(PI, "Zoom", INTERFACE, is_strict=False)[0].name == INTERFACE


@pytest.mark.parametrize(
    ("devices", "beside", "first"),
    [
        (PI, INTERFACE, INTERFACE),
        (PI, MICROPHONE, PIANO),
        (listing((HDMI, 0, 2), (MICROPHONE, 1, 0), *PLUGINS), MICROPHONE, "default"),
        (DESKTOP, "default", "default"),
        (MAC, "MacBook Microphone", "MacBook Speakers"),
        (MAC, "M2", "M2"),
        (WINDOWS, "Analogue 1 + 2 (Focusrite USB A", "Speakers (Focusrite USB Audio)"),
    ],
)
def test_the_output_is_on_the_inputs_card_if_that_has_one(devices, beside, first):
    assert outputs_to_try(devices, "", beside, is_strict=True)[0].name == first


def test_a_choice_outlasts_a_new_card_number_and_tells_twins_apart():
    twin = "Scarlett 2i2 USB: Audio (hw:5,0)"
    assert [choice_for(device, PI) for device in offered(PI, is_output=False)] == [
        "Digital Piano",
        "Scarlett 2i2 USB",
        "USB PnP Sound Device",
    ]
    twins = listing((INTERFACE, 2, 2), (twin, 2, 2))
    assert names(inputs_to_open(twins, choice_for(twins[1], twins), is_strict=False)) == [twin]


def test_a_card_that_is_in_use_stays_listed_until_it_is_unplugged(monkeypatch, tmp_path, write):
    monkeypatch.setattr(audio, "SOUND_DEVICES", tmp_path)
    write("", "pcmC4D0c")
    earlier = listing((PIANO, 2, 2), (INTERFACE, 4, 2), (MICROPHONE, 1, 0))
    devices = audio._with_those_in_use(listing((INTERFACE, 0, 2)), earlier)
    assert [(device.name, device.input_count) for device in devices] == [(INTERFACE, 4), (MICROPHONE, 1)]
