"""What the booted stand must do. Each trial begins where the one before it ended, and may return a remark."""

import json
import time

import numpy as np

from benchmarks.boot.image import PASSWORD, USER
from benchmarks.boot.room import HEARD_RATE_HZ
from tests.support.player import BACK, FORWARD, PLAY

_TAKES = """/opt/leggio/current/bin/python -c '
import json, pathlib, soundfile
from leggio.library.takes import find_takes
takes = find_takes(pathlib.Path("/var/lib/leggio/library"))
print(json.dumps([(soundfile.info(t.audio).duration, abs(soundfile.read(t.audio)[0]).max())
                  for t in takes if t.facts.is_recovered]))'"""
_SETTLING_S = 10  # after which a take has ended, and a turn by foot no longer holds the page


def it_starts_unasked_and_draws_through_kmsdrm_in_its_sandbox(room):
    room.wait_for_log("Screen: KMSDRM")
    room.machine.wait_for("systemctl is-active leggio")
    status = room.machine.run("cat /proc/$(systemctl show --value --property MainPID leggio)/status")
    assert all(line in status for line in ("NoNewPrivs:\t1", "Seccomp:\t2", "CapBnd:\t0000000000000000")), status
    assert room.machine.run("ls /sys/class/net").split() == ["lo"]
    room.wait_for_log("Audio input connected: Loopback")
    time.sleep(30)
    room.machine.screenshot("01-unattended")
    room.machine.press("left")
    room.feet.imagine(BACK)
    room.wait_for_picture("02-pieces")


def footswitches_on_chip_15_open_a_piece_and_turn_its_page(room):
    room.wait_for_log("on gpiochip15")
    _open(room, "Test Song")
    room.wait_for_picture("03-page-1")
    room.feet.press(FORWARD)
    room.wait_for_picture("04-page-2")
    room.feet.press(BACK)
    room.wait_for_picture("03-page-1")


def a_keyboard_that_appears_late_turns_the_page(room):
    room.mark_log()
    room.machine.run("python3 /room/pedal.py")
    room.wait_for_pages(2)
    room.feet.imagine(FORWARD)
    _to_the_top(room)


def a_recording_on_the_second_input_turns_the_pages(room):
    _follow_the_guitar(room)
    assert any("Listening to Loopback" in line for line in room.log)


def the_metronome_sounds_on_the_inputs_card_while_it_listens(room):
    room.feet.use_menu("Metronome")
    room.feet.press(FORWARD, BACK)
    _follow_the_guitar(room)
    heard = room.listen(6)
    is_loud = np.abs(heard) > 0.3
    tick_count = np.count_nonzero(np.diff(np.flatnonzero(is_loud)) > 0.1 * HEARD_RATE_HZ)
    assert tick_count >= 5, tick_count
    room.feet.use_menu("Stop the metronome")


def the_interface_is_removed_and_comes_back(room):
    room.mark_log()
    room.machine.run("room unplug-interface")
    room.wait_for_log("Audio input lost: Loopback")
    room.machine.run("room plug-interface")
    room.wait_for_log("Audio input connected: Loopback")
    _follow_the_guitar(room)


def notes_through_the_sequencer_turn_the_pages_before_and_after_a_replug(room):
    for _ in range(2):
        room.mark_log()
        room.machine.run("room plug-piano")
        room.wait_for_log("MIDI input connected: Stage Piano")
        time.sleep(_SETTLING_S)
        room.machine.run("aplaymidi --port f_midi /room/song.mid")
        room.wait_for_pages(2, 3)
        room.machine.run("room unplug-piano")
        room.wait_for_log("MIDI input lost: Stage Piano")
        _imagine_page(room, 3)
        _to_the_top(room)


def the_player_sounds_on_the_inputs_card_while_it_captures(room):
    _open(room, "Ode to Joy")
    room.wait_for_picture("05-notation")
    room.feet.press(PLAY)
    _wait_for_sound(room)
    room.machine.run("grep RUNNING /proc/asound/card2/pcm0c/sub0/status")
    room.machine.screenshot("06-playing")
    room.feet.press(PLAY)


def the_menu_chooses_the_output_and_the_input_and_shows_the_check(room):
    room.mark_log()
    room.feet.use_menu("Input, output", "Input", "Loopback")
    room.machine.wait_for("grep closed /proc/asound/card1/pcm0c/sub0/status")
    room.machine.wait_for("grep RUNNING /proc/asound/card2/pcm0c/sub0/status")
    room.feet.use_menu("Input, output", "Output")
    time.sleep(2)
    room.machine.screenshot("07-outputs")
    room.feet.choose("HDA Intel")
    room.wait_for_log("Playing through HDA Intel")
    room.feet.use_menu("Input, output", "Output", "Automatic")
    room.wait_for_log("Playing through Loopback")
    room.feet.use_menu("Input, output", "Check")
    time.sleep(5)
    room.machine.screenshot("08-check")
    room.feet.press(FORWARD, BACK)
    room.wait_for_picture("03-page-1")


def after_a_power_cut_in_mid_take_the_take_and_the_page_are_there(room):
    _open(room, "Test Song")
    time.sleep(_SETTLING_S)
    room.mark_log()
    room.start_playing("song.wav")
    start_s = time.monotonic()
    room.wait_for_pages(2)
    time.sleep(5)
    played_s = time.monotonic() - start_s
    room.cut_the_power()
    room.wait_for_log("Audio input connected: Loopback")
    room.wait_for_pages(2)
    _imagine_page(room, 2)
    room.wait_for_picture("09-after-the-cut")
    room.machine.wait_for(f"{_TAKES} | grep '[0-9]'")
    ((length_s, peak),) = json.loads(room.machine.run(_TAKES))
    assert length_s > played_s - 5, (length_s, played_s)
    assert peak > 0.1
    assert not any("Dummy" in line for line in room.log), "the input that was chosen by foot is forgotten"
    room.machine.run("find /var/lib/leggio/cache -name '*.png' | grep .")
    return f"{length_s:.1f} s of audio were kept, of about {played_s:.1f} s"


def there_is_a_login_prompt_and_the_installer_can_be_run_from_it(room):
    machine = room.machine
    room.mark_log()
    machine.press("ctrl", "alt", "f1")
    time.sleep(5)
    room.type(f"{USER}\n")
    time.sleep(5)
    room.type(f"{PASSWORD}\n")
    machine.wait_for(f"pgrep --terminal tty1 --uid {USER} bash")
    time.sleep(5)
    room.type("ls /opt /srv\n")  # a space would turn the page
    assert np.asarray(machine.screenshot("10-login")).mean() < 30, "the screen is not the console's"
    assert not room.turns
    machine.press("ctrl", "alt", "f7")
    room.wait_for_picture("09-after-the-cut")

    machine.press("ctrl", "alt", "f1")
    machine.run("systemctl kill --signal KILL leggio")
    room.wait_for_log("Footswitches on")
    assert machine.run("fgconsole </dev/tty0").strip() == "1", "a stand that starts again takes the console"
    room.type("sh /room/upgrade.sh\n")
    machine.wait_for(f"test -e /home/{USER}/done")
    machine.press("ctrl", "alt", "f7")
    room.wait_for_picture("09-after-the-cut")


def a_screen_that_is_permitted_late_is_taken_up(room):
    room.mark_log()
    room.machine.run("systemctl stop leggio; chgrp root /dev/dri/card0; systemctl start leggio")
    room.wait_for_log("Running headless")
    room.machine.run("chgrp video /dev/dri/card0")
    room.wait_for_log("Screen: KMSDRM")
    room.wait_for_picture("09-after-the-cut")


def bluetooth_that_starts_blocked_is_unblocked(room):
    room.machine.run("sleep 600 <>/dev/vhci &")
    room.machine.wait_for("rfkill --raw --noheadings --output TYPE,SOFT | grep -x 'bluetooth unblocked'")


def the_doctor_draws_reads_back_and_plays_a_tone(room):
    room.machine.run("systemctl stop leggio")
    groups = "--group leggio " + " ".join(f"--supp-group {group}" for group in ("audio", "gpio", "video", "render"))
    doctor = "/usr/local/bin/leggio doctor --tone"
    on_a_pi = f"mount --bind /room/cpuinfo /proc/cpuinfo; runuser --user {USER} {groups} -- {doctor}"
    report = room.machine.run(f"cd /tmp; unshare --mount sh -c '{on_a_pi}'")
    wanted = ("KMSDRM", "was read back", "gpiochip15", "a tone was played through Loopback", "HDA Intel")
    assert all(text in report for text in wanted), report
    assert all(line[11:19].strip() in ("ok", "missing") for line in report.splitlines()[1:-1]), report
    room.mark_log()
    room.machine.run("systemctl start leggio")
    room.wait_for_log("Audio input connected: Loopback")
    room.wait_for_log("Footswitches on")
    return f"\n{report}"


def a_real_recording_turns_the_pages(room):
    _open(room, "Strumming")
    time.sleep(_SETTLING_S)
    room.mark_log()
    room.start_playing("real.wav")
    room.machine.wait_for("! pgrep aplay")
    room.machine.screenshot("11-real-recording")
    turns, page_count = room.turns, room.feet.view.piece.pages.count
    assert [page for _, page in turns] == list(range(2, page_count + 1)), turns
    return "seconds after the first turn: " + ", ".join(f"{time_s - turns[0][0]:.1f}" for time_s, _ in turns)


def the_menu_shuts_the_machine_down(room):
    room.save_log()
    room.feet.use_menu("Shut down", "Shut down now")
    room.machine.wait_until_off()


def _open(room, title):
    room.mark_log()
    if room.feet.state.piece:
        room.feet.use_menu("Choose a piece")
    room.feet.choose(title)
    room.wait_for_log(title)
    room.wait_for_log("page 1 of")


def _follow_the_guitar(room):
    time.sleep(_SETTLING_S)
    room.mark_log()
    room.start_playing("song.wav")
    room.wait_for_pages(2, 3)
    room.stop_playing()
    _imagine_page(room, 3)
    _to_the_top(room)


def _imagine_page(room, page):
    while room.feet.view.position.page + 1 < page:
        room.feet.imagine(FORWARD)


def _to_the_top(room):
    while room.feet.view.position.page:
        room.feet.press(BACK)
    room.wait_for_picture("03-page-1")


def _wait_for_sound(room):
    assert any(np.abs(room.listen(3)).max() > 0.02 for _ in range(30)), "the interface is silent"


TRIALS = [
    it_starts_unasked_and_draws_through_kmsdrm_in_its_sandbox,
    footswitches_on_chip_15_open_a_piece_and_turn_its_page,
    a_keyboard_that_appears_late_turns_the_page,
    a_recording_on_the_second_input_turns_the_pages,
    the_menu_chooses_the_output_and_the_input_and_shows_the_check,
    the_metronome_sounds_on_the_inputs_card_while_it_listens,
    the_interface_is_removed_and_comes_back,
    notes_through_the_sequencer_turn_the_pages_before_and_after_a_replug,
    the_player_sounds_on_the_inputs_card_while_it_captures,
    after_a_power_cut_in_mid_take_the_take_and_the_page_are_there,
    there_is_a_login_prompt_and_the_installer_can_be_run_from_it,
    a_screen_that_is_permitted_late_is_taken_up,
    bluetooth_that_starts_blocked_is_unblocked,
    the_doctor_draws_reads_back_and_plays_a_tone,
]
