"""`leggio run` as a process, with mock pins."""

import json
import os
import subprocess
import sys
import time

from tests.support.servers import running, wait_until


class RunningStand:
    def __init__(self, stack, folder, arguments, environment):
        self._rows, self._log = folder / "rows.jsonl", folder / "log.txt"
        self.process = stack.enter_context(
            running(
                [sys.executable, "-m", "tests.support.mock_pin_stand", "run", "--jsonl", *arguments],
                stdin=subprocess.PIPE,
                stdout=stack.enter_context(self._rows.open("w")),
                stderr=stack.enter_context(self._log.open("w")),
                env=os.environ | environment,
                text=True,
            )
        )

    def wait_for_log(self, text):
        wait_until(lambda: text in self._log.read_text(), f"'{text}' in {self._log}")

    def wait_for(self, **wanted):
        wait_until(lambda: self.rows and wanted.items() <= self.rows[-1].items(), f"{wanted} in {self._rows}")

    @property
    def rows(self):
        return [json.loads(line) for line in self._rows.read_text().split("\n")[:-1]]

    def stamp_on(self, pin):
        for direction in ("down", "up"):
            print(pin, direction, file=self.process.stdin, flush=True)
            time.sleep(0.15)
