"""What is known of each part of the hardware, as the rows of the check."""

from leggio.base.errors import LeggioError
from leggio_device.config.bindings import Action
from leggio_device.messages.events import Finding, Hardware
from leggio_device.stand.input_monitor import InputMonitor
from leggio_device.stand.routing import Routing
from leggio_device.system.audio_devices import label_of, offered
from leggio_display.view import CheckRow


class HardwareStatus:
    def __init__(self, routing: Routing, monitor: InputMonitor) -> None:
        self._routing, self._monitor = routing, monitor
        self._findings: dict[Hardware, Finding] = {}
        self.last_press = "Nothing has been pressed yet."

    @property
    def name_and_address(self) -> str:
        return self._findings[Hardware.NAME].text if Hardware.NAME in self._findings else ""

    def note(self, finding: Finding) -> None:
        self._findings[finding.part] = finding

    def note_press(self, switch_name: str, action: Action | None) -> None:
        self.last_press = f"Last pressed: {switch_name}, which is {action or 'not bound'}."

    def rows(self) -> tuple[CheckRow, ...]:
        rows = []
        for part in Hardware:
            if part is Hardware.AUDIO:
                rows += self._input_rows()
            elif part is Hardware.OUTPUT:
                rows.append(self._output_row())
            elif finding := self._findings.get(part):
                rows.append(CheckRow(part, finding.is_ok, finding.text))
        return tuple(rows)

    def _input_rows(self) -> list[CheckRow]:
        selector, rows = self._routing.selector, []
        for name in selector.backlogs:
            is_current = name == selector.current
            text = f"{label_of(name)}, {'listening' if is_current else 'standing by'}"
            if loopbacks := sorted(self._routing.loopback_channels(name)):
                text += f", without the loopback on {', '.join(map(str, loopbacks))}"
            rows.append(CheckRow(Hardware.AUDIO, True, text, self._monitor.levels_by_device.get(name, ())))
        inputs = offered(self._routing.devices, is_output=False)
        unheard = [label_of(device.name) for device in inputs if device.name not in selector.backlogs]
        if unheard and rows:
            rows.append(CheckRow(Hardware.AUDIO, True, f"not listened to unless chosen: {', '.join(unheard)}"))
        finding = self._findings.get(Hardware.AUDIO)
        if finding and not finding.is_ok:
            rows.append(CheckRow(Hardware.AUDIO, False, finding.text))
        return rows or [CheckRow(Hardware.AUDIO, False, "no input is open")]

    def _output_row(self) -> CheckRow:
        if self._routing.output_fault:
            return CheckRow(Hardware.OUTPUT, False, self._routing.output_fault)
        if not self._routing.devices and not self._routing.opened_output:
            return CheckRow(Hardware.OUTPUT, False, "none has been found. Play the tone to look for one")
        try:
            return CheckRow(Hardware.OUTPUT, True, label_of(self._routing.output_name()))
        except LeggioError as error:
            return CheckRow(Hardware.OUTPUT, False, str(error))
