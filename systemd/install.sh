#!/usr/bin/env bash
# Makes this machine a Leggio stand, or upgrades it. Written for Raspberry Pi OS Lite (64-bit), Bookworm and Trixie.
set -euo pipefail
umask 022

source_folder=$(cd "$(dirname "$0")/.." && pwd)
sources=(pyproject.toml constraints.txt README.md LICENSE NOTICES.md leggio device display host scores)
program=/opt/leggio
data=/var/lib/leggio
unit=/etc/systemd/system/leggio.service
console_unit=/etc/systemd/system/leggio-console.service
greeting=/etc/issue.d/leggio.issue
rules=/etc/udev/rules.d/70-leggio.rules
command_link=/usr/local/bin/leggio
scratch=

usage() {
    cat <<END
Usage: sudo $0 [--user NAME]...   install or upgrade
       sudo $0 --uninstall        remove the program, and keep $data

  --user NAME   let NAME push and pull. By default, the user who ran sudo.
END
}

fail() {
    echo "Error: $*" >&2
    exit 1
}

is_booted() { [[ -d /run/systemd/system ]]; }

is_installed() { [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$1" 2>/dev/null) == installed ]]; }

install_packages() {
    # With FriBidi, Pillow sets text as it does on a laptop. The last four are what SDL needs without a desktop.
    local package missing=() packages=(
        python3 python3-venv libportaudio2 libfluidsynth3 timgm6mb-soundfont udev kbd libfribidi0
        libgbm1 libegl1 libgles2 libgl1-mesa-dri
    )
    # PyPI has no python-rtmidi for Trixie's Python, and its lgpio is broken there. So both are the system's.
    [[ $VERSION_CODENAME == bookworm ]] || packages+=(python3-rtmidi)
    ! grep -qs 'Raspberry Pi' /proc/device-tree/model || packages+=(python3-lgpio)
    for package in "${packages[@]}"; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing ${missing[*]}"
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

make_user() {
    local group user
    for group in audio gpio input render video leggio; do
        groupadd --system --force "$group"
    done
    id leggio &>/dev/null ||
        useradd --system --gid leggio --home-dir "$data" --no-create-home --shell /usr/sbin/nologin leggio
    for user in "$@"; do
        usermod --append --groups leggio "$user"
    done
}

make_data_folder() {
    local folder
    for folder in "$data" "$data/library"; do
        [[ -L $folder ]] || install --directory --owner leggio --group leggio --mode 2775 "$folder"
    done
    [[ -e $data/settings.toml || -L $data/settings.toml ]] ||
        install --owner leggio --group leggio --mode 664 <(echo 'version = 1') "$data/settings.toml"
}

# systemd restores at each boot what it saved here, which would undo the udev rule.
unblock_bluetooth() {
    local saved
    for saved in /var/lib/systemd/rfkill/*bluetooth; do
        [[ ! -f $saved ]] || echo 0 >"$saved"
    done
}

# Each version has a folder of its own, and takes over only when it is whole and has turned the demo's pages.
install_program() {
    local fingerprint release old
    scratch=$(mktemp --directory --tmpdir=/var/tmp)
    tar --create --directory "$source_folder" --exclude __pycache__ --exclude '*.egg-info' "${sources[@]}" |
        tar --extract --directory "$scratch" --no-same-owner --no-same-permissions
    fingerprint=$(cd "$scratch" && { python3 --version && find . -type f -exec sha256sum {} + | sort; } | sha256sum)
    release=$program/release-${fingerprint:0:12}
    if [[ $(readlink "$program/current") != "$release" ]]; then
        echo "Installing Leggio into $release"
        python3 -m venv --clear --system-site-packages "$release"
        if ! { "$release/bin/pip" install --quiet --no-cache-dir --constraint "$scratch/constraints.txt" "$scratch" &&
            (cd "$scratch" && HOME=$scratch "$release/bin/python" -I -m leggio demo --headless >/dev/null); }; then
            rm -rf "$release"
            fail "The new version does not install or run. Any earlier one stays as it was."
        fi
        sync --file-system "$release"
        ln --symbolic --force --no-dereference "$release" "$program/next"
        mv --no-target-directory "$program/next" "$program/current"
    fi
    ln --symbolic --force "$program/current/bin/leggio" "$command_link"
    install -D --mode 644 "$source_folder/systemd/leggio.service" "$unit"
    install -D --mode 644 "$source_folder/systemd/leggio-console.service" "$console_unit"
    install -D --mode 644 <(printf 'Ctrl+Alt+F7 returns to the music stand.\n\n') "$greeting"
    install -D --mode 644 "$source_folder/systemd/70-leggio.rules" "$rules"
    systemctl --quiet enable leggio.service
    if is_booted; then
        { udevadm control --reload && udevadm trigger --action add --subsystem-match gpio --subsystem-match rfkill; } 2>/dev/null ||
            echo "udev is not running, so its rules apply from the next boot."
        systemctl daemon-reload
        echo "The stand takes the screen. On its own keyboard, Ctrl+Alt+F1 leads to the login prompt."
        systemctl restart leggio.service || fail "The stand did not start. See why with: journalctl -u leggio"
    fi
    for old in "$program"/release-*; do
        [[ $old == "$release" ]] || rm -rf "$old"
    done
    sync
}

uninstall() {
    if [[ -e $unit ]]; then
        ! is_booted || systemctl stop leggio.service
        systemctl --quiet disable leggio.service
    fi
    [[ $(readlink "$command_link") != "$program"/* ]] || rm "$command_link"
    rm -rf "$unit" "$console_unit" "$greeting" "$rules" "$program"
    ! is_booted || systemctl daemon-reload
    echo "Leggio is removed. The library and the settings stay in $data, and so does the user leggio, who owns them."
}

main() {
    local user users=() action=install
    while (($#)); do
        case $1 in
        --uninstall) action=uninstall ;;
        --user) users+=("${2:?--user needs a name}") && shift ;;
        -h | --help) usage && exit ;;
        *) usage >&2 && exit 2 ;;
        esac
        shift
    done
    ((EUID == 0)) || fail "This needs root. Run: sudo $0"
    [[ -w /etc && $(findmnt --noheadings --output SOURCE /) != overlayroot ]] ||
        fail "The root is read-only. Switch the overlay off in raspi-config, reboot, and run this again."
    if [[ $action == uninstall ]]; then
        uninstall
        return
    fi
    # shellcheck source=/dev/null
    source /etc/os-release
    [[ ${VERSION_CODENAME:-} =~ ^(bookworm|trixie)$ ]] ||
        fail "This is ${PRETTY_NAME:-an unknown system}. Use Raspberry Pi OS Lite, Bookworm or Trixie."
    [[ $(dpkg --print-architecture) == *64 ]] || fail "This system is 32-bit. Use Raspberry Pi OS Lite (64-bit)."
    [[ ${#users[@]} != 0 || ${SUDO_USER:-root} == root ]] || users=("$SUDO_USER")
    for user in "${users[@]}"; do
        id -- "$user" &>/dev/null || fail "There is no user $user. Check the name."
    done
    trap '[[ -z $scratch ]] || rm -rf "$scratch"' EXIT
    install_packages
    make_user "${users[@]}"
    make_data_folder
    unblock_bluetooth
    install_program
    echo "$("$command_link" --version) is installed, and starts at every boot. Its library is $data/library."
    ((${#users[@]})) || echo "Only root may push and pull. To let another user, run this again with --user NAME."
}

main "$@"
