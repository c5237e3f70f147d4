import json
import shutil
from contextlib import closing
from pathlib import Path

import pytest

from leggio.library.shelf import bundled_scores
from leggio_device.config.bindings import DEFAULT_BINDINGS, Action
from leggio_device.config.memory import MemoryFile
from leggio_device.config.settings import Settings
from leggio_device.messages.commands import Remember
from leggio_device.messages.events import Switch
from leggio_device.pieces.open_piece import PieceRequest
from tests.support.player import BACK, FORWARD, UNDO, RecordedPlayer
from tests.support.servers import wait_until
from tests.support.songs import chart_text, midi_file, struck_keys

STORED = Path(__file__).parents[2] / "stored"
BOTH = FORWARD, BACK


@pytest.fixture
def player(make_player, write, library):
    for title in ("Alpha", "Beta", "Gamma", "Hallo Dolly"):
        text = chart_text(("Verse", "G Em C D"), ("Chorus", "Am F E7 Dm")).replace("Test Song", title)
        write(text, f"library/songs/{title}.cho")
    write(bytes(range(256)), "library/broken.cho")
    shutil.copy(bundled_scores() / "Minuet, clarinet.musicxml", library / "minuet.musicxml")
    write("Alpha\nGone\nBeta, capo 2, slowly\nbroken\nminuet, part tuba\nGamma\nLost", "library/friday.set")
    player = make_player()
    player.read_shelf()
    return player


@pytest.fixture
def in_set(player):
    player.use_menu("Choose a piece", "Set: friday")
    player.settle()
    return player


def shown(player):
    return player.view.piece.score.title, player.view.position.page


def step(player, *pedals):
    player.press(*pedals)
    player.wait(0.3)
    player.settle()
    return shown(player)


def type_in(player, *keys):
    for key in keys:
        for is_down in (True, False):
            player.send(Switch(f"key:{key}", is_down), after_s=0.02)


def test_one_press_shows_the_next_piece_at_once_and_names_what_is_missing(in_set):
    assert (in_set.view.in_set.number, in_set.view.in_set.count, in_set.view.in_set.next_title) == (1, 7, "Beta")
    step(in_set, FORWARD)
    in_set.send(Switch(FORWARD, True), after_s=0.5)
    assert (shown(in_set), in_set.view.in_set.number) == (("Beta", 0), 3)
    in_set.wait(1.2)
    assert in_set.view.notice == "Gone is missing and skipped. Slowly"
    assert in_set.state.piece.request.key.capo == 2


def test_a_broken_piece_and_a_wrong_part_do_not_stop_the_set(in_set):
    for _ in range(4):
        step(in_set, FORWARD)
    assert in_set.state.piece.score.sheet.has_staves
    assert "broken is skipped" in in_set.view.notice
    assert "no part 'tuba'" in in_set.view.notice
    for _ in range(20):
        step(in_set, FORWARD)
    assert (shown(in_set), in_set.view.notice) == (
        ("Gamma", 1),
        "Lost is missing and skipped. This is the end of the set.",
    )


def test_back_opens_the_previous_piece_and_undo_returns_to_the_page(in_set):
    presses = [FORWARD, FORWARD, UNDO, FORWARD, FORWARD, UNDO, UNDO, FORWARD, BACK, BACK, UNDO]
    places = "Alpha1 Beta0 Alpha1 Beta0 Beta1 Beta0 Alpha1 Beta0 Alpha1 Alpha0 Alpha1"
    assert ["{}{}".format(*step(in_set, pedal)) for pedal in presses] == places.split()


def test_both_pedals_at_either_end_open_the_menu_and_leave_the_piece_and_its_take(in_set):
    step(in_set, FORWARD)
    in_set.play_midi(midi_file(struck_keys("Am", start_s=0.1)))
    piece = in_set.state.piece
    assert step(in_set, FORWARD, BACK) == ("Alpha", 1)
    assert (in_set.view.menu.title, in_set.state.piece, in_set.view.is_recording) == ("Menu", piece, True)
    step(in_set, UNDO)
    step(in_set, FORWARD)
    assert (step(in_set, BACK, FORWARD), in_set.view.menu.title) == (("Beta", 0), "Menu")
    assert step(in_set, *BOTH) == ("Alpha", 1)


def test_a_change_of_size_stays_in_the_set_and_a_piece_from_the_library_leaves_it(in_set):
    in_set.use_menu("Size", "120%")
    in_set.settle()
    assert in_set.state.sets.next_piece.request.scale == 1.2
    in_set.use_menu("Choose a piece", "This set", "6. Gamma")
    in_set.settle()
    assert (shown(in_set), in_set.view.in_set.number) == (("Gamma", 0), 6)
    in_set.use_menu("Choose a piece", "songs", "Gamma")
    in_set.settle()
    assert not in_set.view.in_set


def test_a_set_s_key_is_not_what_the_piece_remembers(in_set, library):
    assert [step(in_set, FORWARD) for _ in range(2)][-1] == ("Beta", 0)
    for pedals in (BOTH, [BACK], [BACK], [BACK], BOTH, BOTH):
        step(in_set, *pedals)
    assert (in_set.state.piece.score.key_choice.semitones, in_set.view.in_set.number) == (-2, 3)
    in_set.use_menu("Choose a piece", "songs", "Beta")
    in_set.settle()
    assert str(in_set.state.piece.score.key_choice) == "as written"
    assert not list(library.rglob("key.json"))


def test_a_folder_is_played_as_a_set(player):
    player.use_menu("Choose a piece", "songs", "Play this folder")
    player.settle()
    assert [step(player, FORWARD) for _ in range(2)] == [("Alpha", 1), ("Beta", 0)]


def test_a_changed_set_is_taken_up_in_place(in_set, write):
    write("Beta\nAlpha\nGamma", "library/friday.set")
    in_set.loader.read_shelf()
    wait_until(lambda: in_set.settle() or in_set.view.in_set.count == 3, "the new set")
    assert (shown(in_set), in_set.view.in_set.number, in_set.view.in_set.next_title) == (("Alpha", 0), 2, "Gamma")


def switched_on_again(stack, library):
    memory = MemoryFile(Settings(library=library)).memory
    player = RecordedPlayer(memory.request.path, Settings(), library, memory=memory, request=memory.request)
    return stack.enter_context(closing(player))


def test_the_set_its_place_and_the_recent_pieces_survive_a_power_cut(in_set, library, stack):
    for _ in range(3):
        step(in_set, FORWARD)
    MemoryFile(Settings(library=library)).save(in_set.last(Remember).memory)
    again = switched_on_again(stack, library)
    assert (shown(again), again.view.in_set.number, again.state.piece.request.key.capo) == (("Beta", 1), 3, 2)
    assert [piece.title for piece in again.state.recent.pieces] == ["Beta", "Alpha", "Test Song"]
    assert [step(again, BACK) for _ in range(2)] == [("Beta", 0), ("Alpha", 0)]


@pytest.mark.usefixtures("player")
def test_a_stored_set_and_place(library, stack):
    shutil.copy(STORED / "set-1.set", library / "friday.set")
    (library / ".leggio").mkdir(exist_ok=True)
    shutil.copy(STORED / "stand-1-set.json", library / ".leggio/stand.json")
    again = switched_on_again(stack, library)
    assert (shown(again), again.view.in_set.number, again.view.in_set.next_title) == (("Beta", 1), 2, "Minuet")
    options = [(str(each.options.key), each.options.part) for each in again.state.sets.set_list.entries]
    assert options == [("None", None), ("key A, capo 2", None), ("None", "clarinet")]


def test_a_newer_memory_is_kept(write, library):
    write(json.dumps({"version": 2}), "library/.leggio/stand.json")
    file = MemoryFile(Settings(library=library))
    file.save(file.memory)
    assert json.loads((library / ".leggio/stand.unread.json").read_text()) == {"version": 2}


@pytest.mark.parametrize("present", ["songs/Hallo Dolly.cho", "minuet.musicxml"])
@pytest.mark.parametrize(("title", "last"), [("Gamma", [(BACK,)]), ("Beta", []), ("Alpha", [(FORWARD,)])])
def test_each_of_the_three_latest_pieces_takes_at_most_six_presses(player, library, present, title, last):
    for name in ("songs/Alpha.cho", "songs/Beta.cho", "songs/Gamma.cho", present):
        player.state.open(PieceRequest(library / name))
        player.settle()
    presses = [BOTH, (BACK,), (BACK,), BOTH, *last, BOTH]
    for pedals in presses:
        step(player, *pedals)
    assert (shown(player), len(presses) <= 6) == ((title, 0), True)


def test_typing_finds_a_piece_in_any_folder(player):
    player.use_menu("Choose a piece")
    type_in(player, *"hallo", "space", *"dx", "backspace")
    assert (player.view.menu.title, player.view.menu.labels[0]) == ("Search: hallo d_", "Hallo Dolly")
    type_in(player, "return")
    player.settle()
    assert shown(player) == ("Hallo Dolly", 0)


@pytest.mark.parametrize("labels", [(), ("Choose a piece",), ("Takes",)])
def test_no_letter_is_a_command_in_a_menu(player, labels):
    player.play_midi(midi_file(struck_keys("G Em")))
    player.wait(3)
    player.use_menu(*labels)
    for letter in "abcdefghijklmnopqrstuvwxyz":
        type_in(player, letter)
        assert player.view.menu.title == f"Search: {letter}_"
        type_in(player, "escape")
    assert (len(player.takes), player.state.takes.recorder.is_on, player.state.player) == (1, True, None)


def test_pedals_that_send_keys_walk_a_list(make_player):
    player = make_player(bindings=DEFAULT_BINDINGS | {"key:3": Action.FORWARD})
    player.use_menu()
    first = player.view.menu.selected
    for key in ("space", "down", "pagedown", "3", "pageup"):
        player.press(f"key:{key}")
    assert (player.view.menu.title, player.view.menu.selected) == ("Menu", first + 3)


@pytest.mark.parametrize(("pause_s", "page"), [(2, 1), (40, 0)])
def test_back_straight_after_a_step_too_many_returns_to_the_page_that_was_left(in_set, pause_s, page):
    step(in_set, FORWARD)
    assert step(in_set, FORWARD) == ("Beta", 0)
    in_set.wait(pause_s)
    assert step(in_set, BACK) == ("Alpha", page)


def test_a_files_warning_shows_once_and_never_in_a_set(player, write):
    write("{title: Odd}\n{arrangment: Sue}\n[C]la", "library/odd.cho")
    write("odd\nGone, gone\nLost\nAlpha", "library/odd.set")
    player.read_shelf()
    notices = []
    for name in ("odd.cho", "songs/Beta.cho", "odd.cho"):
        player.state.feedback.say("")
        player.state.open(PieceRequest(player.library / name))
        player.settle()
        notices.append("arrangment" in player.view.notice)
    assert notices == [True, False, False]
    player.state.sets.start(player.library / "odd.set")
    player.settle()
    assert (player.view.in_set.number, player.view.notice) == (1, "")
    step(player, FORWARD)
    player.wait(1)
    assert player.view.notice == "“Gone, gone” and “Lost” are missing and skipped."
