"""OpenSSH's server on loopback with throw-away keys, and a cable to it that can be cut."""

import getpass
import os
import select
import socket
import subprocess
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

from tests.support.servers import running, wait_until

USER = getpass.getuser()


def make_key(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", path], check=True)
    return path.with_name(f"{path.name}.pub").read_text()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


class Sshd:
    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        self.host_key = make_key(folder / "host")
        make_key(folder / "user")

    def introduce(self, home, name="stand", port=None, host_key=None, more=""):
        """Make it a host of that home's ssh config."""
        (home / ".ssh").mkdir(parents=True, exist_ok=True)
        with (home / ".ssh/config").open("a") as config:
            print(f"Host {name}\nHostName 127.0.0.1\nPort {port or self.port}\nUser {USER}", file=config)
            print(f"HostKeyAlias {name}\nIdentityFile {self.folder}/user\nIdentitiesOnly yes\n{more}", file=config)
        with (home / ".ssh/known_hosts").open("a") as known:
            print(name, host_key or self.host_key, file=known)


@contextmanager
def ssh_server(folder):
    server = Sshd(folder)
    if os.getuid() == 0:
        Path("/run/sshd").mkdir(exist_ok=True)
    options = {
        "ListenAddress": f"127.0.0.1:{server.port}",
        "HostKey": folder / "host",
        "AuthorizedKeysFile": folder / "user.pub",
        "PidFile": "none",
        "StrictModes": "no",
        "PasswordAuthentication": "no",
        "KbdInteractiveAuthentication": "no",
        "KexAlgorithms": "curve25519-sha256",  # the default's sums would be most of each test's time
    }
    command = ["/usr/sbin/sshd", "-D", "-e", "-f", os.devnull, *(f"-o{key}={value}" for key, value in options.items())]
    with (folder / "log").open("w") as log, running(command, stderr=log):
        wait_until(lambda: "Server listening" in (folder / "log").read_text(), f"sshd to start, see {log.name}")
        yield server


class Cable:
    """Carries one connection at a time to a port, and cuts each after `limit_bytes`."""

    def __init__(self, to_port, limit_bytes=None):
        self.limit_bytes, self.carried_bytes = limit_bytes, 0
        self._to_port, self._server = to_port, socket.create_server(("127.0.0.1", 0))
        self.port = self._server.getsockname()[1]
        threading.Thread(target=self._serve, daemon=True).start()

    def close(self):
        self._server.shutdown(socket.SHUT_RDWR)
        self._server.close()

    def _serve(self):
        with suppress(OSError):
            while True:
                with self._server.accept()[0] as near, socket.create_connection(("127.0.0.1", self._to_port)) as far:
                    self.carried_bytes = 0
                    with suppress(ConnectionError):
                        self._carry({near: far, far: near})

    def _carry(self, other):
        while self.limit_bytes is None or self.carried_bytes < self.limit_bytes:
            end = select.select(list(other), [], [])[0][0]
            if not (data := end.recv(1 << 16)):
                return
            other[end].sendall(data)
            self.carried_bytes += len(data)
