import json

import pytest

from leggio.library.places import default_settings_path


def test_stands_are_added_changed_and_removed(command, tmp_path):
    def listed():
        return [(row["name"], row["address"], row["groups"]) for row in json.loads(command("devices", "--json").stdout)]

    assert "No stand is saved" in command("devices").stdout
    command("devices", "add", "練習室 1", tmp_path / "a", "--group", "school")
    command("devices", "add", "Hall", tmp_path / "b")
    command("devices", "add", "練習室 1", tmp_path / "c")
    assert listed() == [("Hall", str(tmp_path / "b"), []), ("練習室 1", str(tmp_path / "c"), ["school"])]
    assert command("devices", "remove", "hall").exit_code == 0
    assert "Known are: 練習室 1, school" in command("devices", "remove", "hall").stderr
    assert len(listed()) == 1


@pytest.mark.parametrize(
    "arguments",
    [("all", "./a"), ("../up", "./a"), ("a@b", "./a"), ("", "./a"), ("a", "./a", "--group", "A"), ("a", "pi@ho st")],
)
def test_a_bad_name_or_address_is_refused(command, arguments):
    assert command("devices", "add", *arguments).exit_code == 1
    assert command("devices", "--json").stdout.strip() == "[]"


@pytest.mark.parametrize(("content", "message"), [('{"version": 1, "dev', "damaged"), ('{"version": 2}', "Update")])
def test_a_file_that_cannot_be_read_is_not_overwritten(command, write, content, message):
    path = write(content, default_settings_path().with_name("devices.json"))
    assert message in command("devices", "add", "a", "./a").stderr
    assert path.read_text() == content
