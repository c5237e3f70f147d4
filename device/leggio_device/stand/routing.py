"""Which audio input the stand listens to, and which output it plays through."""

import logging

from leggio_device.config.settings import Settings
from leggio_device.messages import events
from leggio_device.messages.commands import SearchInputs
from leggio_device.messages.orders import OutputRoute, SineTone
from leggio_device.stand.feedback import Feedback
from leggio_device.stand.input_selector import InputSelector
from leggio_device.stand.loopback import PROBE, LoopbackFilter, may_have_loopbacks
from leggio_device.stand.outbox import Outbox
from leggio_device.system.audio_devices import AudioDevice, label_of, offered, outputs_to_try

_log = logging.getLogger(__name__)
TEST_TONE = SineTone(frequency_hz=440.0, length_s=1.0, gain=0.2, reports_faults=True)


class Routing:
    def __init__(self, settings: Settings, outbox: Outbox, feedback: Feedback) -> None:
        self.input_choice, self.output_choice = settings.audio_device, settings.audio_output  # "" is automatic
        self.selector = InputSelector()
        self.devices: tuple[AudioDevice, ...] = ()
        self.opened_output = self.output_fault = ""
        self._settings, self._outbox, self._feedback = settings, outbox, feedback
        self._filters: dict[str, LoopbackFilter] = {}
        self._route = OutputRoute(settings.audio_output, is_strict=True)
        self._is_probe_due = False

    def loopback_channels(self, name: str) -> set[int]:
        return self._filters[name].channels if name in self._filters else set()

    def output_name(self) -> str:
        """The one in use, or else the one that would be. Raises `LeggioError` if there is none."""
        route = self._route
        return (
            self.opened_output
            or outputs_to_try(self.devices, route.choice, route.beside, is_strict=route.is_strict)[0].name
        )

    def recall(self, input_choice: str | None, output_choice: str | None) -> None:
        if input_choice is not None:
            self.choose_input(input_choice)
        if output_choice is not None:
            self.choose_output(output_choice)

    @property
    def choices_by_foot(self) -> tuple[str | None, str | None]:
        """The input and the output, each None where it is as in the settings."""
        return (
            None if self.input_choice == self._settings.audio_device else self.input_choice,
            None if self.output_choice == self._settings.audio_output else self.output_choice,
        )

    def choose_input(self, choice: str) -> None:
        self.input_choice = choice
        self._outbox.send(SearchInputs(choice))

    def choose_output(self, choice: str) -> None:
        self.output_choice = choice
        self._set_route(self._route.beside, self._route.sample_rate_hz)

    def note_devices(self, devices: tuple[AudioDevice, ...]) -> None:
        """A card that has come or gone may change which output is best."""
        earlier, self.devices = self.devices, devices
        if earlier and _output_names(earlier) != _output_names(devices):
            self._reopen_output()

    def note_output(self, name: str) -> None:
        _log.info("Playing through %s", name)
        self.opened_output, self.output_fault = name, ""

    def play_test_tone(self) -> None:
        self._feedback.play(TEST_TONE)

    def connect(self, change: events.Connection) -> bool:
        """Return whether that input is the one in use, or was."""
        earlier = self.selector.current
        self._filters.pop(change.name, None)
        if change.is_up:
            self.selector.add(change.name, self._outbox.now_s)
        else:
            self.selector.remove(change.name)
        return not earlier or change.name in (earlier, self.selector.current)

    def receive(self, block: events.AudioBlock) -> events.AudioBlock:
        """Return it without its loopbacks."""
        if not block.device:  # a recording
            return block
        if block.device not in self.selector.backlogs:
            self.selector.add(block.device, self._outbox.now_s)
        if block.device not in self._filters:
            self._filters[block.device] = LoopbackFilter(self._settings.audio_channel)
            self._is_probe_due = True
        return self._filters[block.device].silence(block)

    def consider(self, heard: events.AudioHeard) -> events.AudioBlock | None:
        """The last seconds of an input, if it is now the one with the music."""
        if backlog := self.selector.consider(heard):
            self._feedback.say(f"Listening to {label_of(heard.device)}")
        return backlog

    def listen_to(self, block: events.AudioBlock, *, may_probe: bool) -> None:
        if block.device != self._route.beside:
            _log.info("Listening to %s", block.device)
            self._set_route(block.device, block.sample_rate_hz)
        if self._is_probe_due and may_probe and may_have_loopbacks(block):
            self._is_probe_due = False
            self._outbox.send(PROBE)

    def _set_route(self, beside: str, sample_rate_hz: float) -> None:
        route = OutputRoute(
            self.output_choice, self.output_choice == self._settings.audio_output, beside, sample_rate_hz
        )
        if route != self._route:
            self._route = route
            self._reopen_output()

    def _reopen_output(self) -> None:
        self.opened_output, self.output_fault, self._is_probe_due = "", "", True
        self._outbox.send(self._route)


def _output_names(devices: tuple[AudioDevice, ...]) -> set[str]:
    return {device.name for device in offered(devices, is_output=True)}
