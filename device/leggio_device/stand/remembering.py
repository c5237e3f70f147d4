"""Returns the stand to what was chosen by foot, and has each new choice saved."""

from dataclasses import replace

from leggio_device.config.memory import Memory
from leggio_device.messages.commands import Remember
from leggio_device.stand.controls import Controls


class MemoryUpdater:
    def __init__(self, state: Controls, memory: Memory) -> None:
        self._state, self._memory = state, memory
        state.routing.recall(memory.input_choice, memory.output_choice)
        if state.takes and not memory.is_recording_on:
            state.takes.recorder.is_on = False
        state.recent.pieces = memory.recent
        if memory.set_place:
            state.sets.return_to(memory.set_place)
        self._saved_for = self._essentials()
        state.outbox.send(Remember(memory))  # the version may be new

    def note_changes(self) -> None:
        """It saves at a turn or a choice, not at each note, to spare the memory card."""
        if (essentials := self._essentials()) == self._saved_for:
            return
        self._saved_for, state, memory = essentials, self._state, self._memory
        theme, request = "dark" if state.is_dark else "light", memory.request
        if piece := state.piece:
            request = replace(piece.as_it_stands, page=piece.navigator.position.page)
            request = replace(request, step=None) if request.loop else request
        self._memory = Memory(
            replace(
                memory.settings,
                screen_theme=theme,
                screen_text_scale=state.scale,
                screen_diagrams=state.diagrams,
                audio_a4_hz=state.a4_hz,
            ),
            state.takes.recorder.is_on if state.takes and state.takes.may_record else memory.is_recording_on,
            request,
            *state.routing.choices_by_foot,
            state.sets.place if piece else memory.set_place,
            state.recent.pieces,
        )
        state.outbox.send(Remember(self._memory))

    def _essentials(self) -> object:
        state, piece = self._state, self._state.piece
        place = piece and (piece, piece.navigator.position.page, piece.navigator.position.is_half_turned)
        is_recording_on = state.takes and state.takes.recorder.is_on
        chosen = state.is_dark, state.diagrams, state.a4_hz, is_recording_on, state.routing.choices_by_foot
        return place, chosen, state.sets.place
