import re
from dataclasses import astuple, replace
from pathlib import Path

import pytest

from leggio import LeggioError
from leggio_device.config.bindings import Action
from leggio_device.config.settings import Settings, load_settings


@pytest.fixture
def load(write):
    return lambda text: load_settings(write(text, "settings.toml"))


def test_a_version_1_file(load, tmp_path):
    settings, faults = load(
        '\ufeffversion = 1\r\nlibrary = "songs"\n'
        '[screen]\ntheme = "Dark"\nsize = "1024x600"\nfullscreen = true\nrotation = 90\ntouch_rotation = 0\n'
        'text_scale = 1.5\nturns = "whole"\n'
        '[audio]\nenabled = false\ndevice = "USB"\nchannel = 2\noutput = "Speaker"\na4_hz = 442\n'
        '[midi]\nenabled = false\nport = "Piano"\napi = "jack"\n'
    )
    assert not faults
    assert astuple(settings)[:16] == (
        *(tmp_path / "songs", "dark", (1024, 600), True, 90, 0, 1.5, "whole"),
        *(False, "USB", 2, "Speaker", 442, False, "Piano", "jack"),
    )


def test_the_manual_s_example_has_no_fault(load):
    manual = (Path(__file__).parents[3] / "docs/stand.md").read_text()
    assert load(re.search(r"```toml\n(.*?)```", manual, re.DOTALL)[1])[1] == []


def test_rebinding_replaces_one_action_s_switches_and_takes_them_from_the_others(load):
    bindings = load('[pedals]\nforward = ["key:Left", "note:21"]')[0].bindings
    assert {name for name, action in bindings.items() if action is Action.FORWARD} == {"key:left", "note:21"}
    assert bindings["key:pageup"] is Action.BACK


def test_every_fault_is_reported_and_the_rest_applies(load):
    settings, faults = load('[screen]\nrotaton = 90\ntheme = "dark"\nsize = 3\n[pedals]\nback = ["gpio:99"]')
    assert settings == replace(Settings(), screen_theme="dark")
    assert len(faults) == 3
    assert "perhaps you meant screen.rotation" in faults[0]


@pytest.mark.parametrize("content", [b"[screen\n", bytes(64)])
def test_a_damaged_file_gives_the_defaults_and_a_report(load, content):
    settings, (fault,) = load(content)
    assert settings == Settings()
    assert "settings.toml" in fault


def test_only_a_named_file_must_exist(tmp_path):
    assert load_settings() == (Settings(), [])
    with pytest.raises(LeggioError, match="no such settings file"):
        load_settings(tmp_path / "absent.toml")
