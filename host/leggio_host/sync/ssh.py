"""Reaches a library through the system's OpenSSH, so that the user's keys, agent, config and known hosts all apply.

The command that the other side's shell sees is always the same. The code, the folder and all names follow as data.
"""

import json
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from importlib import import_module
from inspect import getsource
from itertools import chain
from pathlib import Path
from typing import IO, cast

from leggio.base.errors import LeggioError, how_to_install
from leggio_host.sync.addresses import SshAddress
from leggio_host.sync.store import Store
from leggio_host.sync.wire import GREETING, ConnectionLostError, Wire

_COMMAND = "python3 -I -S -X utf8 -c 'import sys; exec(eval(sys.stdin.buffer.readline()))'"
_MODULES = (
    "leggio.base.errors",
    "leggio.base.atomic",
    "leggio.base.files",
    "leggio.base.file_names",
    "leggio.base.file_kinds",
    "leggio.base.song_paths",
    "leggio.library.places",
    "leggio.library.takes",
    "leggio.library.editions",
    "leggio_host.sync.safe_root",
    "leggio_host.sync.inventory",
    "leggio_host.sync.store",
    "leggio_host.sync.wire",
)
_LOADER = """
import json, types
if sys.version_info < (3, 11):
    sys.exit("python3 is older than 3.11")
sources, folder = json.loads(sys.stdin.buffer.readline())
for name, source in sources.items():
    sys.modules[name] = module = types.ModuleType(name)
    exec(compile(source, name, "exec"), vars(module))
module.serve(folder)
"""
_OPTIONS = (
    "ConnectTimeout=10",
    "ServerAliveInterval=5",
    "ServerAliveCountMax=4",
    "ClearAllForwardings=yes",
    "ForwardAgent=no",
    "RemoteCommand=none",
    "LogLevel=ERROR",
)
_ADD_OPENSSH = "Install OpenSSH's client, which Windows has in Settings, under Optional features."
_COPY_KEY = (
    "with ssh-copy-id" if shutil.which("ssh-copy-id") else "by adding your .pub file to its ~/.ssh/authorized_keys"
)
_KEY_NAMES = ("id_ed25519", "id_ecdsa", "id_rsa")
_EXPLANATIONS = (
    (
        ("IDENTIFICATION HAS CHANGED", "has changed and you have requested"),
        "its host key has changed, so it may be another machine, and nothing was transferred",
        "If you have reinstalled it, remove its old key with ssh-keygen -R, and log in once with ssh",
    ),
    (("Host key verification failed",), "its host key is not known yet", "Log in once with ssh, and check the key"),
    (
        ("Permission denied (",),
        "it accepted none of your keys",
        f"Give it one {_COPY_KEY}, or unlock it by ssh-add",
    ),
    (("python3",), "it has no Python 3.11 or later", "Install Leggio there"),
)


@contextmanager
def connect(address: SshAddress, *, may_ask: bool) -> Iterator[Store]:
    """With `may_ask`, ssh may ask on the terminal for a password, or whether to trust a new host."""
    with ExitStack() as stack:
        ssh_stderr = stack.enter_context(tempfile.TemporaryFile())
        try:
            command = _ssh_command(address, stack, may_ask=may_ask)
            process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=ssh_stderr)
        except FileNotFoundError:
            remedy = how_to_install("openssh-client", "openssh", _ADD_OPENSSH)
            raise LeggioError(f"ssh is not installed. {remedy}") from None
        stack.callback(_end, process)
        reader, writer = cast("IO[bytes]", process.stdout), cast("IO[bytes]", process.stdin)
        with suppress(OSError):
            writer.write(f"{_LOADER!r}\n{json.dumps([_sources(), address.folder])}\n".encode())
            writer.flush()
        if GREETING not in iter(partial(reader.readline, 1 << 16), b""):
            _end(process)
            ssh_stderr.seek(0)
            raise _explain(address, ssh_stderr.read().decode(errors="replace"))
        try:
            yield cast("Store", _RemoteStore(Wire(reader, writer)))
        except ConnectionLostError:
            raise LeggioError("The connection was lost", "Run the same command again to go on from here") from None


class _RemoteStore:
    def __init__(self, wire: Wire) -> None:
        self._wire = wire

    def __getattr__(self, method: str) -> object:
        return partial(self._call, method)

    def read(self, spans: list[tuple[str, int, int]]) -> Iterator[bytes]:
        self._wire.send(["read", spans])
        for _, offset, end in spans:
            for block in self._wire.receive_file():
                if (offset := offset + len(block)) > end:
                    raise ConnectionLostError
                yield block
            yield b""

    def receive(self, name: str, digest: str, offset: int, blocks: Iterable[bytes]) -> object:
        self._wire.send(["receive", name, digest, offset])
        self._wire.send_blocks(chain(blocks, [b""]))
        return self._answer()

    def _call(self, method: str, *arguments: object) -> object:
        self._wire.send([method, *arguments])
        return self._answer()

    def _answer(self) -> object:
        if "fault" in (answer := self._wire.receive()):
            raise LeggioError(*answer["fault"])
        return answer["result"]


@cache
def _sources() -> dict[str, str]:
    return {name: getsource(import_module(name)) for name in _MODULES}


def _ssh_command(address: SshAddress, stack: ExitStack, *, may_ask: bool) -> list[str]:
    start = ["ssh", "-T", *_config_of_home(stack), *(f"-o{option}" for option in _OPTIONS)]
    if not may_ask:
        start.append("-oBatchMode=yes")
    if address.user:
        start.append(f"-l{address.user}")
    if address.port:
        start.append(f"-p{address.port}")
    end = ["--", address.host, _COMMAND]
    # With checking switched off, ssh would go on past a changed key.
    if "stricthostkeychecking false" in _settings([*start, "-G", *end]):
        start.append("-oStrictHostKeyChecking=accept-new")
    return [*start, *end]


def _settings(command: list[str]) -> str:
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    return done.stdout.decode(errors="surrogateescape")


def _config_of_home(stack: ExitStack) -> list[str]:
    """ssh looks in the account's home even where $HOME is another, as in a container or under sudo."""
    own = Path(os.environ.get("HOME", ""), ".ssh")
    if not own.is_absolute() or not os.path.isdir(own) or _folder_of_account() in (None, own.resolve()):
        return []
    home, system = own.as_posix(), Path(os.environ.get("PROGRAMDATA", "/etc"), "ssh/ssh_config").as_posix()
    lines = [f'Include "{home}/config"', "Match all", f'UserKnownHostsFile "{home}/known_hosts"']
    lines += [f'IdentityFile "{home}/{name}"' for name in _KEY_NAMES if (own / name).exists()]
    config = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)), "config")
    config.write_bytes(os.fsencode("\n".join([*lines, f'Include "{system}"', ""])))
    return ["-F", str(config)]


def _folder_of_account() -> Path | None:
    """Where ssh looks by itself. None if it does not say, or not as a path of this system."""
    defaults = _settings(["ssh", "-F", os.devnull, "-G", "localhost"])
    named = re.search(r"(?m)^userknownhostsfile (.+?)[/\\]known_hosts\b", defaults)
    return Path(named[1]).resolve() if named and Path(named[1]).is_absolute() else None


def _end(process: "subprocess.Popen[bytes]") -> None:
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
    try:
        process.wait(2)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def _explain(address: SshAddress, ssh_stderr: str) -> LeggioError:
    for signs, cause, remedy in _EXPLANATIONS:
        if any(sign in ssh_stderr for sign in signs):
            return LeggioError(cause, remedy, address.host)
    last = (ssh_stderr.strip().splitlines() or ["no reason is given"])[-1].removeprefix("ssh: ").rstrip(".")
    return LeggioError(
        f"it does not answer ({last})", "Check that it is on, and that ssh can log in to it", address.host
    )
