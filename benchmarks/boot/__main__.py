"""Usage, as root: make boot-test"""

import argparse
import os
import shutil
import sys
from contextlib import closing
from pathlib import Path

from benchmarks.boot import trials
from benchmarks.boot.image import make_image
from benchmarks.boot.material import make_material
from benchmarks.boot.room import Room


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the machine's disk, its log and its screenshots")
    parser.add_argument("--suite", choices=("trixie", "bookworm"), default="trixie")
    parser.add_argument("--corpus", type=Path, help="also play a real recording from this corpus")
    parser.add_argument("--project", type=Path, default=Path(__file__).parents[2], help="install this checkout")
    arguments = parser.parse_args()
    if os.geteuid():
        sys.exit("Making a Debian root needs root. Run: sudo make boot-test")
    folder = arguments.folder.resolve()
    material = make_material(folder / "material", arguments.corpus)
    for picture in folder.glob("*.png"):
        picture.unlink()
    image = make_image(folder, arguments.suite, arguments.project, material)
    library = shutil.copytree(material / "library", material / "second-library")
    real = [trials.a_real_recording_turns_the_pages] if arguments.corpus else []
    with closing(Room(image, folder, library)) as room:
        for trial in [*trials.TRIALS, *real, trials.the_menu_shuts_the_machine_down]:
            name = trial.__name__.replace("_", " ")
            try:
                remark = trial(room)
            except AssertionError:
                room.machine.screenshot("failed")
                print(f"FAILED  {name}", flush=True)
                raise
            print(f"ok      {name}" + (f": {remark}" if remark else ""), flush=True)


main()
