#!/usr/bin/env bash
# Installs the aarch64 wheels into a Debian arm64 root, and under qemu-user imports each dependency and follows a chart.
# Usage, as root: arm.sh bookworm|trixie FOLDER
set -euo pipefail
suite=$1 root=$(realpath --canonicalize-missing "$2")/$1-arm64
project=$(cd "$(dirname "$0")/../.." && pwd)
packages=python3,libportaudio2,libfluidsynth3,timgm6mb-soundfont,libstdc++6,libc-bin,python3-rtmidi
wheels=$root/opt/wheels

# Unpacked only, since running arm64 maintainer scripts would need binfmt_misc.
rm -rf "$root"
mmdebstrap --quiet --variant=extract --architectures=arm64 --skip=check/qemu --include="$packages" "$suite" "$root"
interpreter=$(basename "$(readlink "$root/usr/bin/python3")")
[[ -e $root/lib/ld-linux-aarch64.so.1 ]] || ln --symbolic usr/lib "$root/lib"
cp "$(command -v qemu-aarch64-static)" "$root/qemu"
mkdir -p "$root/tmp" "$root/dev" "$root/proc"

# As the installer does, it takes python-rtmidi from Debian where PyPI has no wheel.
"$project/.venv/bin/python" - "$project/pyproject.toml" "$suite" >"$root/requirements.txt" <<'END'
import sys, tomllib
for line in tomllib.load(open(sys.argv[1], "rb"))["project"]["dependencies"]:
    if sys.argv[2] == "bookworm" or not line.startswith("python-rtmidi"):
        print(line)
END
platforms=(--platform manylinux2014_aarch64)
for glibc in {17..36}; do platforms+=(--platform "manylinux_2_${glibc}_aarch64"); done
"$project/.venv/bin/pip" install --quiet --no-compile --target "$wheels" --only-binary :all: "${platforms[@]}" \
    --python-version "${interpreter#python}" --constraint "$project/constraints.txt" --requirement "$root/requirements.txt"
for package in leggio device/leggio_device display/leggio_display host/leggio_host; do
    cp -r "$project/$package" "$wheels"
done
cp -r "$project/scores" "$wheels/leggio_scores"
cp "$project/benchmarks/boot/guest/on_arm.py" "$root"

# shellcheck disable=SC2016 # for the inner shell
unshare --mount --net --pid --fork --mount-proc="$root/proc" sh -c 'mount --rbind /dev "$0/dev" &&
    exec env -i PYTHONPATH=/opt/wheels HOME=/tmp "$(command -v chroot)" "$0" /qemu "/usr/bin/$1" /on_arm.py' \
    "$root" "$interpreter"
