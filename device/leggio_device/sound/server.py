"""The process that makes every sound, so that no page being drawn can hold up a note.

It takes orders on its standard input until that closes. PortAudio lists devices only once, so when the audio output
fails the process leaves, and the next one looks again.
"""

import gc
import math
import os
import pickle
import signal
import sys
import time
from contextlib import nullcontext, suppress

from leggio.base.errors import LeggioError
from leggio.base.midi_numbers import NOTE_OFF, NOTE_ON
from leggio_device.messages import orders
from leggio_device.sound.link import Link
from leggio_device.sound.midi_output import MidiOutput
from leggio_device.sound.partner_player import PartnerPlayer
from leggio_device.sound.sequencer import EARLY_S, Sequencer
from leggio_device.sound.speaker import Speaker
from leggio_device.system.children import take_standard_input, take_standard_output

_CHECK_PERIOD_S = 0.25
_REPORT_PERIOD_S = 0.05
_RINGING_S = 1.5
_PRIORITY = 4  # real time, and below JACK's
_CUE_VELOCITY, _CUE_OCTAVE = 60, 12


class Server:
    def __init__(self, link: Link, outputs: orders.Outputs) -> None:
        self._link, self._outputs = link, outputs
        self._speaker: Speaker | None = None
        self._port: MidiOutput | None = None
        self._load: orders.Load | orders.LoadPartner | None = None
        self._sequencer: Sequencer | PartnerPlayer | None = None
        self._cue_messages: list[tuple[float, bytes]] = []
        self._ended_number: int | None = None
        self._check_due_s = self._report_due_s = self._stopped_s = 0.0
        self._is_spent = False

    def serve(self) -> None:
        while True:
            wait_s = max(min(self._advance(), self._check_due_s) - time.perf_counter(), 0.0)
            is_leaving = self._is_spent and not self._playing
            if order := self._link.receive(_CHECK_PERIOD_S if is_leaving else wait_s):
                self._obey(order)
            elif is_leaving:
                return

    def close(self) -> None:
        self._unload()
        self._send_cues(math.inf)
        for output in (self._port, self._speaker):
            if output:
                output.close()

    @property
    def _playing(self) -> orders.Play | orders.Accompany | None:
        return self._sequencer.order if self._sequencer else None

    def _advance(self) -> float:
        playing, due_s = self._playing, self._send_cues(time.perf_counter())
        if playing and self._sequencer:
            due_s = min(due_s, self._sequencer.advance(now_s := time.perf_counter()))
            if not self._playing:
                self._end(playing.number)
            elif isinstance(self._sequencer, Sequencer) and now_s >= self._report_due_s:
                self._report_due_s = now_s + _REPORT_PERIOD_S
                self._link.send(orders.Reached(playing.number, self._sequencer.reached_s))
        if time.perf_counter() >= self._check_due_s:
            self._check_due_s = time.perf_counter() + _CHECK_PERIOD_S
            self._check()
        return due_s

    def _obey(self, order: orders.Order) -> None:
        try:
            match order:
                case orders.Load() | orders.LoadPartner():
                    self._unload()
                    self._load = order
                case orders.Play() if order.number != self._ended_number:
                    self._play(order)
                case orders.Accompany() if order.number != self._ended_number:
                    self._accompany(order)
                case orders.Heed() if isinstance(self._sequencer, PartnerPlayer):
                    self._sequencer.heed(order, time.perf_counter())
                case orders.Stop():
                    self._stop()
                case orders.Cue():
                    self._cue(order)
                case orders.SineTone():
                    self._open_speaker().play_tone(order)
                case orders.Metronome() if order.bpm or self._speaker:
                    self._open_speaker().beat(order)
        except LeggioError as error:
            if isinstance(order, orders.Play | orders.Accompany):
                self._end(order.number, str(error))
            elif isinstance(order, orders.Metronome):
                self._link.send(orders.Fault(f"The metronome is silent. {error}"))
            elif isinstance(order, orders.SineTone) and order.reports_faults:
                self._link.send(orders.Fault(str(error)))

    def _play(self, order: orders.Play) -> None:
        assert isinstance(self._load, orders.Load)
        sequence, clip = self._load.sequence, self._load.clip
        output = self._open_port() if self._outputs.midi_port and sequence.tones else self._open_speaker()
        if not isinstance(self._sequencer, Sequencer):
            if isinstance(output, Speaker) and sequence.tones:
                output.prepare(sequence.channels, self._outputs.soundfont)
            self._sequencer = Sequencer(sequence, self._outputs.loudness, output.send)
            gc.freeze()  # so that no collection walks the piece while it plays
        if clip and not self._playing:
            # A piano can do without the loudspeaker.
            with suppress(LeggioError) if isinstance(output, MidiOutput) else nullcontext():
                self._open_speaker().play_clip(clip, max(order.from_s - EARLY_S, 0.0))
        self._sequencer.play(order, time.perf_counter())

    def _accompany(self, order: orders.Accompany) -> None:
        assert isinstance(self._load, orders.LoadPartner)
        outputs, output = self._outputs, self._open_port() if self._outputs.midi_port else self._open_speaker()
        if not isinstance(self._sequencer, PartnerPlayer):
            if isinstance(output, Speaker):
                output.prepare(self._load.music.channels, outputs.soundfont)
            timing = {"latency_s": output.latency_s + outputs.added_latency_s, "clock_zero_s": outputs.clock_zero_s}
            self._sequencer = PartnerPlayer(self._load, outputs.loudness, output.send, self._link.send, **timing)
            gc.freeze()
        self._sequencer.play(order, time.perf_counter())

    def _stop(self) -> None:
        if self._speaker:
            self._speaker.stop_clip()
        if self._sequencer:
            self._sequencer.stop()
            self._stopped_s = time.perf_counter()

    def _unload(self) -> None:
        self._stop()
        if self._sequencer:
            self._sequencer.restore_levels()
        self._sequencer = None

    def _end(self, number: int, fault: str = "") -> None:
        self._stop()
        self._ended_number = number
        self._link.send(orders.Ended(number, fault))

    def _cue(self, cue: orders.Cue) -> None:
        """Where the music goes, which is where the player is listening."""
        if not self._outputs.midi_port:
            self._open_speaker().cue(cue)
            return
        self._open_port()
        self._send_cues(math.inf)
        for place, pitch in enumerate(cue.pitches):
            start_s, key = time.perf_counter() + place * orders.CUE_NOTE_S, min(pitch + _CUE_OCTAVE, 108)
            self._cue_messages.append((start_s, bytes((NOTE_ON, key, _CUE_VELOCITY))))
            self._cue_messages.append((start_s + 0.9 * orders.CUE_NOTE_S, bytes((NOTE_OFF, key, 0))))

    def _send_cues(self, until_s: float) -> float:
        """Those that are cut short are only released."""
        while self._port and self._cue_messages and self._cue_messages[0][0] <= until_s:
            message = self._cue_messages.pop(0)[1]
            if until_s < math.inf or message[0] == NOTE_OFF:
                self._port.send(message)
        return self._cue_messages[0][0] if self._cue_messages else math.inf

    def _open_port(self) -> MidiOutput:
        self._port = self._port or MidiOutput(self._outputs.midi_api, self._outputs.midi_port)
        self._port.connect()
        return self._port

    def _open_speaker(self) -> Speaker:
        if not self._speaker:
            try:
                self._speaker = Speaker(self._outputs.route)
            except LeggioError:
                self._is_spent = True
                raise
            self._link.send(orders.OutputOpened(self._speaker.name))
        return self._speaker

    def _check(self) -> None:
        if self._sequencer and not self._playing and time.perf_counter() - self._stopped_s > _RINGING_S:
            self._sequencer.restore_levels()
        for output in [opened for opened in (self._port, self._speaker) if opened]:
            try:
                output.check()
            except LeggioError as error:
                if self._playing and isinstance(output, MidiOutput) == bool(self._outputs.midi_port):
                    self._end(self._playing.number, str(error))
                if output is self._speaker:
                    self._speaker, self._is_spent = None, True


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the stand closes the pipe when it has stopped
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    sys.setswitchinterval(0.0005)
    with suppress(PermissionError, AttributeError):  # the service may; only Linux has the call
        os.sched_setscheduler(0, os.SCHED_RR, os.sched_param(_PRIORITY))
    sequence, output = take_standard_input(), take_standard_output()
    with suppress(EOFError, OSError, SystemExit):
        outputs = pickle.load(sequence)
        server = Server(Link(sequence, output), outputs)
        try:
            server.serve()
        finally:
            server.close()
    os._exit(0)  # PortAudio may hang as it ends


if __name__ == "__main__":
    main()
