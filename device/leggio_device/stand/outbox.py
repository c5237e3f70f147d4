"""What every part of the stand shares: the time of the event in hand, and the commands that will answer it."""

from leggio_device.messages.commands import Command


class Outbox:
    def __init__(self) -> None:
        self.now_s = 0.0
        self._commands: list[Command] = []

    def send(self, command: Command) -> None:
        self._commands.append(command)

    def collect(self) -> list[Command]:
        commands, self._commands = self._commands, []
        return commands
