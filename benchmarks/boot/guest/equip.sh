#!/usr/bin/env bash
# Inside the root, after the installer: adds the room's hardware and the test's way in. The stand's unit keeps its sandbox.
set -euo pipefail

echo room1 >/etc/hostname
echo '/dev/vda / ext4 defaults,noatime 0 1' >/etc/fstab
echo '%sudo ALL=NOPASSWD: ALL' >/etc/sudoers.d/room
echo 'sudo /root/leggio/systemd/install.sh && touch ~/done' >/room/upgrade.sh
echo '127.0.1.1 room1' >>/etc/hosts
install --mode 755 /room/room.sh /usr/local/bin/room

# Card 0 only plays, as a Pi's HDMI does. Card 1 is a silent input that comes first. Card 2 is the interface.
cat >/etc/modprobe.d/room.conf <<END
options snd-hda-intel index=0
options snd-dummy index=1 pcm_substreams=1
options snd-aloop index=2 pcm_substreams=1
options rfkill default_state=0
END
# The far ends of the interface and of the piano's cable are the test's.
cat >/etc/udev/rules.d/99-room.rules <<END
KERNEL=="pcmC2D1[cp]|controlC7|midiC7D0", GROUP="root", MODE="0600"
END

cat >/etc/systemd/system/room.service <<END
[Unit]
Before=leggio.service
[Service]
Type=oneshot
RemainAfterExit=yes
ExecStart=/usr/local/bin/room start
[Install]
WantedBy=multi-user.target
END
cat >/etc/systemd/system/agent.service <<END
[Unit]
StartLimitIntervalSec=0
[Service]
ExecStart=/usr/bin/python3 /room/agent.py
Restart=always
RestartSec=1
[Install]
WantedBy=multi-user.target
END
systemctl --quiet enable room.service agent.service

# gpiozero asks which board it is on.
mkdir -p /etc/systemd/system/leggio.service.d
printf 'Revision\t: d04170\n' >/room/cpuinfo
printf '[Service]\nBindReadOnlyPaths=/room/cpuinfo:/proc/cpuinfo\n' >/etc/systemd/system/leggio.service.d/pi5.conf
