"""SIGKILL at random moments while the stand records and saves, and while the host pushes and pulls over SSH.

With --power-cuts, which needs root, the library is on an ext4 image. That is copied at the kill, so the copy has
only what had reached the disk, and the copy is what must be whole.
"""

import argparse
import os
import shutil
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path
from random import Random

from benchmarks.targets import Targets
from tests.support.kills import kill_the_stand, kill_the_sync
from tests.support.sshd import ssh_server


def cut_the_power(folder, random, *, while_saving):
    with ExitStack() as stack:

        def mount(image):
            image.with_suffix("").mkdir(exist_ok=True)
            subprocess.run(["mount", "-o", "loop", image, image.with_suffix("")], check=True)
            stack.callback(subprocess.run, ["umount", image.with_suffix("")], check=True)
            return image.with_suffix("") / "library"

        subprocess.run(["mkfs.ext4", "-qF", card := folder / "card.img", "64M"], check=True, capture_output=True)
        return kill_the_stand(
            mount(card),
            random,
            while_saving=while_saving,
            after_the_kill=lambda: mount(shutil.copyfile(card, folder / "left.img")),
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=200)
    parser.add_argument("--power-cuts", action="store_true")
    options, random, targets = parser.parse_args(), Random(0), Targets()
    losses_s, cut_count = [], 0
    with tempfile.TemporaryDirectory() as name, ssh_server((folder := Path(name)) / "sshd") as server:
        os.environ.update(HOME=name, XDG_CONFIG_HOME=name, XDG_DATA_HOME=name)
        server.introduce(folder)
        for number in range(options.rounds):
            (round_folder := folder / str(number // 20)).mkdir(exist_ok=True)
            if options.power_cuts:
                losses_s.append(cut_the_power(folder, random, while_saving=number % 2))
            elif number % 4 < 2:
                losses_s.append(kill_the_stand(round_folder / "library", random, while_saving=number % 2))
            else:
                cut_count += kill_the_sync(round_folder, random, f"stand:{round_folder}/stand", is_pull=number % 2)
    targets.report("rounds after which every file was whole", options.rounds, "")
    targets.report(f"most lost of an open take, in {len(losses_s)} rounds", max(losses_s), "s", at_most=2)
    targets.report(f"syncs cut short, of {options.rounds - len(losses_s)}", cut_count, "")
    targets.finish()


if __name__ == "__main__":
    main()
