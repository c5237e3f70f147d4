#!/usr/bin/env bash
# Makes a Debian root with what Raspberry Pi OS Lite has and the stand may rely on, and none of what the installer brings.
# Usage, as root: make-base.sh bookworm|trixie FOLDER
# shellcheck disable=SC2016 # the quoted commands are for the inner shell
set -euo pipefail
suite=$1 root=$2
here=$(cd "$(dirname "$0")" && pwd)
lite=systemd-sysv,udev,dbus,libpam-systemd,kmod,kbd,login,sudo,procps,iproute2,ca-certificates,python3,python3-venv,alsa-utils,rfkill
builder=$root.builder

rm -rf "$root" "$root.partial" "$builder"
mmdebstrap --quiet --variant=minbase --include="$lite,linux-image-amd64" "$suite" "$root.partial"
# The installer downloads as this machine does.
if [[ -n ${PIP_CERT:-} ]]; then
    cp "$PIP_CERT" "$root.partial/etc/pip.crt"
    printf '[global]\ncert = /etc/pip.crt\n' >"$root.partial/etc/pip.conf"
fi

# Debian has neither the kernel's gpio-sim nor Pi OS's python3-lgpio. A copy of the root compiles them.
cp -a "$root.partial" "$builder"
cp "$here/build-gpio.sh" "$builder"
unshare --mount --pid --fork --mount-proc="$builder/proc" \
    sh -c 'mount --rbind /dev "$0/dev" && exec chroot "$0" env -i PATH=/usr/sbin:/usr/bin bash /build-gpio.sh' "$builder"
cp -a "$builder/built/." "$root.partial"
chroot "$root.partial" sh -c 'depmod "$(ls /usr/lib/modules)"'
rm -rf "$builder"
mv "$root.partial" "$root"
