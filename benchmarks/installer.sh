#!/usr/bin/env bash
# Runs the installer for real, in a debootstrap root that systemd-nspawn boots, and tries the service there.
# Usage, as root: benchmarks/installer.sh bookworm|trixie FOLDER
# shellcheck disable=SC2016 # the quoted commands are for the container's shell
set -euo pipefail
suite=$1 root=$(realpath --canonicalize-missing "$2")
project=$(cd "$(dirname "$0")/.." && pwd)

boot() {
    SYSTEMD_NSPAWN_UNIFIED_HIERARCHY=1 systemd-nspawn --quiet --boot --directory "$root" --register=no --keep-unit \
        --console=passive --resolv-conf=off --bind-ro "$project:/project" --bind "$root.data:/var/lib/leggio" "$@" &>/dev/null &
    machine=$!
    wait_for 'systemctl is-system-running | grep -E "running|degraded"'
}

inside() {
    nsenter --all --target "$(pgrep --parent "$machine" systemd)" env -i PATH=/usr/local/bin:/usr/sbin:/usr/bin bash -ec "$1"
}

wait_for() {
    for _ in {1..60}; do
        ! inside "$1" &>/dev/null || return 0
        sleep 1
    done
    return 1
}

check() {
    "${@:2}" >/dev/null || { echo "FAILED  $1" && exit 1; }
    echo "ok      $1"
}

press() { # by the codes of linux/input-event-codes.h, on a pipe that stands for a keyboard
    inside "mkdir -p /dev/input; [[ -p /dev/input/event0 ]] || mkfifo -m 644 /dev/input/event0; python3 -c '
import struct, sys, time
with open(\"/dev/input/event0\", \"wb\", buffering=0) as keys:
    for code in sys.argv[1:]:
        time.sleep(0.6)
        keys.write(b\"\".join(struct.pack(\"llHHi\", 0, 0, 1, int(code), value) for value in (1, 0)))' $*"
}

has_halted() { timeout 60 tail --pid "$machine" -f /dev/null; }

up=103 enter=28 page_down=109
library_sum='cd /var/lib/leggio; find settings.toml library -type f -not -name stand.json -exec sha256sum {} + | sort'
[[ -d $root ]] || debootstrap --variant=minbase --include=systemd,ca-certificates,dbus "$suite" "$root" >/dev/null
cp /etc/resolv.conf /etc/hosts "$root/etc"
[[ -z ${PIP_CERT:-} ]] || { cp "$PIP_CERT" "$root/etc/pip.crt" && printf '[global]\ncert=/etc/pip.crt\n' >"$root/etc/pip.conf"; }
rm -rf "$root.data" "$root/var/log/journal" && mkdir "$root.data"
trap 'kill "$machine" 2>/dev/null' EXIT

boot
inside 'id teacher &>/dev/null || useradd teacher; rm -rf /root/src; mkdir /root/src; cp -r /project/* /root/src'
check "it installs" inside 'SUDO_USER=teacher /root/src/systemd/install.sh; systemctl is-active leggio'
check "systemd-analyze finds no fault" inside '[[ -z $(systemd-analyze verify leggio.service 2>&1) ]]'
check "the teacher may write the library" inside 'runuser -u teacher -- cp /project/scores/amazing-grace.cho /var/lib/leggio/library'
before=$(inside "$library_sum; readlink /opt/leggio/current")
check "it runs twice" inside '/root/src/systemd/install.sh'
check "and changes nothing" test "$before" = "$(inside "$library_sum; readlink /opt/leggio/current")"
before=$(inside "$library_sum")
check "a broken version is refused" inside 'cd /root/src; mv leggio/cli.py ..; systemd/install.sh 2>/dev/null && exit 1
    mv ../cli.py leggio; leggio --version; systemctl is-active leggio'
check "it upgrades" inside 'cd /root/src; sed -i "s/^__version__ = .*/__version__ = \"99\"/" leggio/__init__.py
    systemd/install.sh; grep \"99\" /var/lib/leggio/library/.leggio/stand.json; [[ $(ls /opt/leggio | wc -l) == 2 ]]'
check "and leaves the library as it was" test "$before" = "$(inside "$library_sum")"
inside 'kill -STOP $(systemctl show --value --property MainPID leggio)'
check "the watchdog replaces a stand that hangs" wait_for 'systemctl show --property NRestarts leggio | grep =1 && systemctl is-active leggio'
inside 'systemctl poweroff' && has_halted

boot --read-only --tmpfs /tmp --tmpfs /var/tmp
check "it starts at boot on a read-only root" wait_for '[[ ! -w /etc ]] && systemctl is-active leggio'
sleep 5 # for the list of pieces
press $enter $page_down
check "a key opens a piece, and the place is saved" wait_for 'grep amazing-grace /var/lib/leggio/library/.leggio/stand.json'
check "the log is in the journal" inside 'journalctl --unit leggio | grep "Amazing Grace"'
press $enter $up $up $enter $enter || true
check "the menu shuts the machine down" has_halted

boot
check "it uninstalls" inside '/project/systemd/install.sh --uninstall; /project/systemd/install.sh --uninstall
    [[ -z $(find /opt /etc/systemd /etc/udev /usr/local -name "*leggio*") ]]; ! systemctl is-active leggio'
check "and leaves the library as it was" test "$before" = "$(inside "$library_sum")"
inside 'systemctl poweroff' && has_halted
trap - EXIT
