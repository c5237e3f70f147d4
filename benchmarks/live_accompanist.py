"""The whole stand accompanying a flute through JACK: what all its processes cost, and when its sound comes out."""

import os
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
import psutil
import soxr

from benchmarks.targets import Targets
from leggio import load_score
from tests.accompany.conftest import FLUTE
from tests.support.jack_players import Interface, Loudspeaker
from tests.support.notation import musicxml, part
from tests.support.running_stand import RunningStand
from tests.support.servers import jack_environment, jack_server, wait_until
from tests.support.wind import RATE_HZ, blow, perform

_RATE_HZ, _PERIOD_FRAMES, _QUARTER_S, _TIMES = 48000, 256, 0.6, 2
_PIANO = "|".join(["C3+G3+E4:2* D3+A3+F4*"] * 8 * _TIMES)
_SETTINGS = (
    '[pedals]\naccompany = ["gpio:5"]\n[player]\ncues = false\n'
    '[audio]\ndevice = "interface"\noutput = "speaker"\n[midi]\nenabled = false'
)


def cpu_s(process):
    return sum(sum(each.cpu_times()[:2]) for each in (process, *process.children(recursive=True)))


def started(stack, folder, score, settings):
    """With a library of its own, so that it begins at the top and has no take to learn from."""
    own = Path(tempfile.mkdtemp(dir=folder))
    stand = RunningStand(stack, own, [score, "--settings", settings, "--library", own], {})
    for text in ("Audio input connected: interface", "Footswitches on"):
        stand.wait_for_log(text)
    return stand


def percent_while_playing(process, interface, samples):
    interface.play(samples)
    before_s = cpu_s(process)
    wait_until(lambda: not interface.is_playing, "the flute to finish", 120)
    return 100 * (cpu_s(process) - before_s) / (len(samples) / _RATE_HZ)


def main():
    targets = Targets()
    os.environ.update(jack_environment(), SDL_VIDEODRIVER="dummy")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        score, settings = folder / "duo.musicxml", folder / "settings.toml"
        score.write_text(musicxml(part("|".join([FLUTE] * _TIMES)), part(_PIANO, name="Piano")))
        settings.write_text(_SETTINGS)
        stack.enter_context(jack_server(_PERIOD_FRAMES, "--realtime"))
        interface = stack.enter_context(closing(Interface("interface")))
        speaker = stack.enter_context(closing(Loudspeaker("speaker")))
        stand = started(stack, folder, score, settings)
        notes = perform(load_score(score), range(1, 8 * _TIMES + 1), _QUARTER_S)
        flute = soxr.resample(
            blow([(at_s, length_s - 0.04, note) for at_s, length_s, note in notes]), RATE_HZ, _RATE_HZ
        )
        process = psutil.Process(stand.process.pid)
        following = percent_while_playing(process, interface, flute)
        stand.process.terminate()
        stand.process.wait(30)

        stand = started(stack, folder, score, settings)
        stand.stamp_on(5)
        stand.wait_for_log("Playing through speaker")
        time.sleep(3)
        first_block = len(speaker.blocks)
        accompanying = percent_while_playing(psutil.Process(stand.process.pid), interface, flute)
        sound = np.abs(np.concatenate([block for _, block in speaker.blocks[first_block:]]))

    late_s = []
    for due_s in 1 + 2 * _QUARTER_S * np.arange(16 * _TIMES):
        around = sound[int((due_s - 0.15) * _RATE_HZ) : int((due_s + 0.3) * _RATE_HZ)]
        late_s.append(np.argmax(around > 0.2 * around.max()) / _RATE_HZ - 0.15)
    targets.report("all the stand's processes, following and recording", following, "%")
    targets.report("the same, accompanying on the synthesiser", accompanying, "%", at_most=10)
    targets.report("from the flute's note to the piano's, median", 1000 * np.median(late_s), "ms")
    targets.report("chords within 100 ms", np.mean(np.abs(late_s) < 0.1), "")
    targets.finish()


if __name__ == "__main__":
    main()
