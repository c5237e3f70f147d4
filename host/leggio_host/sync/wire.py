"""Calls to a `Store` through a pair of pipes. A message is a length and its bytes, which are JSON or content."""

import json
import os
import struct
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import IO, Any

from leggio.base.errors import LeggioError
from leggio_host.sync.store import Store

GREETING = b"leggio sync\n"  # whatever a login script prints comes before it
APPLIANCE_LIBRARY = "/var/lib/leggio/library"
_USERS_LIBRARY = "~/.local/share/leggio/library"
_LENGTH = struct.Struct(">I")
_LONGEST_MESSAGE_BYTES = 1 << 28


class ConnectionLostError(Exception):
    """It is no `OSError`, so that it is never taken for a fault of the disk."""


class Wire:
    def __init__(self, reader: IO[bytes], writer: IO[bytes]) -> None:
        self._reader, self._writer = reader, writer

    def send(self, value: object) -> None:
        self.send_blocks([json.dumps(value).encode()])

    def send_blocks(self, blocks: Iterable[bytes]) -> None:
        try:
            for block in blocks:
                self._writer.write(_LENGTH.pack(len(block)))
                self._writer.write(block)
            self._writer.flush()
        except OSError as error:
            raise ConnectionLostError from error

    def receive(self) -> Any:  # noqa: ANN401 - any JSON
        try:
            return json.loads(self.receive_block())
        except (ValueError, RecursionError) as error:
            raise ConnectionLostError from error

    def receive_block(self) -> bytes:
        return self._exactly(_LENGTH.unpack(self._exactly(_LENGTH.size))[0])

    def receive_file(self) -> Iterator[bytes]:
        return iter(self.receive_block, b"")

    def _exactly(self, byte_count: int) -> bytes:
        if byte_count > _LONGEST_MESSAGE_BYTES or len(data := self._reader.read(byte_count)) < byte_count:
            raise ConnectionLostError
        return data


def serve(folder: str) -> None:
    """The other side's main function. With no folder, it serves the appliance's library or else the user's."""
    folder = folder or (APPLIANCE_LIBRARY if os.path.isdir(os.path.dirname(APPLIANCE_LIBRARY)) else _USERS_LIBRARY)
    store, wire = Store(os.path.expanduser(folder)), Wire(sys.stdin.buffer, sys.stdout.buffer)
    sys.stdout.buffer.write(b"\n" + GREETING)
    sys.stdout.flush()
    with suppress(ConnectionLostError):
        while True:
            method, *arguments = wire.receive()
            if method == "read":
                wire.send_blocks(store.read(*arguments))
                continue
            content = [wire.receive_file()] if method == "receive" else []
            try:
                answer = {"result": getattr(store, method)(*arguments, *content)}
            except LeggioError as error:
                answer = {"fault": [error.cause, error.remedy, str(error.path)]}
            except OSError as error:
                answer = {"fault": [str(error)]}
            for blocks in content:  # what a fault left unread
                sum(map(len, blocks))
            wire.send(answer)
