"""Which notes of a MIDI file are drums. General MIDI has them on channel 10, and GS, XG and GM2 on any."""

import re
from collections.abc import Sequence

import mido

from leggio.base.midi_numbers import DRUM_CHANNEL

_BANK = 0
_GM2_DRUMS, _GM2_MELODIC, _XG_EFFECTS, _XG_DRUMS = 120, 121, 126, 127
_GS = re.compile(rb"\x41.\x42\x12", re.DOTALL)
_XG = re.compile(rb"\x43.\x4c", re.DOTALL)
_GS_PART_MODE = re.compile(rb"\x41.\x42\x12\x40([\x10-\x1f])\x15(.)", re.DOTALL)
_XG_PART_MODE = re.compile(rb"\x43.\x4c\x08([\x00-\x0f])\x07(.)", re.DOTALL)
_GS_CHANNELS = (DRUM_CHANNEL, *range(DRUM_CHANNEL), *range(DRUM_CHANNEL + 1, 16))  # by the number of its block
_DRUM_TRACK = re.compile(r"(?i)\W*(drums|drum ?(kit|set)|schlagzeug|batterie|batteria|bater[ií]a)[\W\d]*")


def drum_channels(song: mido.MidiFile) -> list[set[int]]:
    """For each track. A channel is what it has been set to when its first note sounds."""
    events = []
    for track in song.tracks:
        tick, sounding = 0, set[int]()
        for message in track:
            tick += message.time
            if message.type == "sysex" or (message.type == "control_change" and message.control == _BANK):
                events.append((tick, False, message))
            elif message.type == "note_on" and message.channel not in sounding:
                sounding.add(message.channel)
                events.append((tick, True, message))
    drums = _set_to_drums([message for _, _, message in sorted(events, key=lambda event: event[:2])])
    return [drums | _named_drums(track, song) for track in song.tracks]


def _set_to_drums(messages: Sequence[mido.Message]) -> set[int]:
    exclusives = [bytes(message.data) for message in messages if message.type == "sysex"]
    is_xg = any(map(_XG.match, exclusives))
    banks = {_GM2_DRUMS, _XG_DRUMS, _XG_EFFECTS} if is_xg else {_GM2_DRUMS, _XG_DRUMS}
    if not is_xg and any(map(_GS.match, exclusives)):  # where that bank holds the MT-32's instruments
        banks.remove(_XG_DRUMS)
    by_bank: dict[int, bool] = {}
    by_mode: dict[int, bool] = {}
    settled: dict[int, bool] = {}
    for message in messages:
        if message.type == "note_on":
            channel = message.channel
            settled.setdefault(channel, by_mode.get(channel, by_bank.get(channel, channel == DRUM_CHANNEL)))
        elif message.type == "control_change":
            # Many files send bank 0 to every channel, and mean channel 10 to stay drums.
            stays = message.channel == DRUM_CHANNEL and message.value != _GM2_MELODIC
            by_bank[message.channel] = message.value in banks or stays
        elif mode := _GS_PART_MODE.match(bytes(message.data)):
            by_mode[_GS_CHANNELS[mode[1][0] & 15]] = bool(mode[2][0])
        elif mode := _XG_PART_MODE.match(bytes(message.data)):
            by_mode[mode[1][0]] = bool(mode[2][0])
    return {channel for channel, is_drums in settled.items() if is_drums}


def _named_drums(track: mido.MidiTrack, song: mido.MidiFile) -> set[int]:
    """A sequencer puts its drum machine on any channel. In a file of one track, the name is the song's."""
    if len(song.tracks) < 2 or not _DRUM_TRACK.fullmatch(track.name):
        return set()
    channels = {message.channel for message in track if message.type == "note_on"}
    return (
        channels if len(channels) == 1 and not any(m.type == "program_change" and m.program for m in track) else set()
    )
