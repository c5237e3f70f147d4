"""Makes the machine's disk: a minimal Debian root in which the real installer has run."""

import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent
USER, PASSWORD = "teacher", "lesson"


class Image(NamedTuple):
    disk: Path
    kernel: Path
    initrd: Path


def run(*command, **options):
    return subprocess.run(list(map(str, command)), check=True, **options)


def in_root(root, script):
    enter = 'mount --rbind /dev "$0/dev" && exec chroot "$0" env -i PATH=/usr/sbin:/usr/bin bash -ec "$1"'
    run("unshare", "--mount", "--pid", "--fork", f"--mount-proc={root}/proc", "sh", "-c", enter, root, script)


def make_image(folder, suite, project, material):
    """`material` is a folder whose files go to /room. Its library goes to the stand."""
    base, root, disk = folder / f"{suite}-base", folder / f"{suite}-root", folder / f"{suite}.ext4"
    if not base.exists():
        run("bash", HERE / "make-base.sh", suite, base)
    shutil.rmtree(root, ignore_errors=True)
    run("cp", "--archive", base.resolve(), root)
    ignored = shutil.ignore_patterns(".*", "build", "tests", "__pycache__")
    shutil.copytree(project, root / "root/leggio", ignore=ignored)
    for source in (HERE / "guest", material):
        shutil.copytree(source, root / "room", dirs_exist_ok=True)
    in_root(
        root,
        f"""useradd --create-home --shell /bin/bash --groups sudo,audio,video {USER}
        echo {USER}:{PASSWORD} | chpasswd
        SUDO_USER={USER} /root/leggio/systemd/install.sh
        runuser --user {USER} -- cp /room/library/* /var/lib/leggio/library
        bash /room/equip.sh""",
    )
    disk.unlink(missing_ok=True)
    run("mke2fs", "-q", "-t", "ext4", "-d", root, disk, "4G", stdout=subprocess.DEVNULL)
    return Image(disk, next(base.glob("boot/vmlinuz-*")), next(base.glob("boot/initrd.img-*")))
