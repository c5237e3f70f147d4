"""The emulated machine, seen from outside: its screen, its keyboard, its power, and a root shell."""

import json
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from PIL import Image

from tests.support.servers import wait_until

LIMIT_S = 240.0  # emulation is slow, and this only ends a test that has failed
_CHEAP_SYSTEM_CALLS = "mitigations=off tsc=reliable clocksource=tsc"  # or the emulator cannot keep up with audio


class Machine:
    def __init__(self, image, folder):
        self._folder, self._stack = folder, ExitStack()
        self._sockets = Path(self._stack.enter_context(tempfile.TemporaryDirectory()))
        options = [
            ("-machine", "q35,vmport=off"),
            ("-accel", "tcg,thread=multi"),
            ("-cpu", "Nehalem"),
            ("-smp", "2"),
            ("-m", "2G"),
            ("-nic", "none"),
            ("-display", "none"),
            ("-vga", "none"),
            ("-device", "virtio-vga,xres=800,yres=480"),
            ("-audiodev", "none,id=nowhere"),
            ("-device", "intel-hda"),
            ("-device", "hda-output,audiodev=nowhere"),
            ("-drive", f"file={image.disk},format=raw,if=virtio"),
            ("-kernel", image.kernel),
            ("-initrd", image.initrd),
            ("-append", f"root=/dev/vda rw console=ttyS0 console=tty1 quiet {_CHEAP_SYSTEM_CALLS}"),
            ("-serial", f"file:{folder / 'serial.log'}"),
            ("-qmp", f"unix:{self._sockets}/monitor,server=on,wait=off"),
            ("-chardev", f"socket,id=agent,path={self._sockets}/agent,server=on,wait=off"),
            ("-device", "virtio-serial"),
            ("-device", "virtserialport,chardev=agent,name=agent"),
        ]
        self._process = subprocess.Popen(["qemu-system-x86_64", *(str(word) for option in options for word in option)])
        try:
            self._monitor, self._agent = self._connect("monitor"), self._connect("agent")
            self._ask("qmp_capabilities")
            self._agent.readline()
        except BaseException:
            self.close()
            raise

    def close(self):
        """As at the wall: whatever the guest has not written to its disk is lost."""
        self._process.kill()
        self._process.wait()
        self._stack.close()

    @property
    def is_on(self):
        return self._process.poll() is None

    def wait_until_off(self):
        assert self._process.wait(LIMIT_S) == 0

    def try_to(self, command):
        """Its status and its output."""
        print(json.dumps(command), file=self._agent, flush=True)
        return json.loads(self._agent.readline())

    def run(self, command):
        status, output = self.try_to(command)
        assert status == 0, f"{command} ended with {status}: {output}"
        return output

    def wait_for(self, command):
        wait_until(lambda: self.try_to(command)[0] == 0 or time.sleep(1), command, LIMIT_S)

    def press(self, *keys):
        """Together, on the machine's own keyboard."""
        self._ask("send-key", keys=[{"type": "qcode", "data": key} for key in keys])
        time.sleep(0.4)

    def screenshot(self, name):
        self._ask("screendump", filename=str(self._sockets / "screen.ppm"))
        with Image.open(self._sockets / "screen.ppm") as picture:
            picture.save(self._folder / f"{name}.png")
            return picture.convert("RGB")

    def _connect(self, name):
        channel = self._stack.enter_context(socket.socket(socket.AF_UNIX))
        wait_until(lambda: channel.connect_ex(str(self._sockets / name)) == 0, f"QEMU's {name}")
        channel.settimeout(LIMIT_S)
        return channel.makefile("rw")

    def _ask(self, command, **arguments):
        print(json.dumps({"execute": command, "arguments": arguments}), file=self._monitor, flush=True)
        while "return" not in (answer := json.loads(self._monitor.readline())):
            assert "error" not in answer, answer
