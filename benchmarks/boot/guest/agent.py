"""Runs each command that comes over a virtual serial port, and answers with its status and output."""

import json
import subprocess
import tempfile
from pathlib import Path

with Path("/dev/virtio-ports/agent").open("r+b", buffering=0) as port:
    port.write(b'"ready"\n')
    for line in port:
        with tempfile.TemporaryFile() as output:  # a pipe would be held open by a job in the background
            command = ["bash", "-e", "-o", "pipefail", "-c", json.loads(line)]
            status = subprocess.call(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
            output.seek(0)
            answer = json.dumps([status, output.read().decode(errors="replace")]).encode() + b"\n"
        while answer:
            answer = answer[port.write(answer) :]
