"""A song for the following tests, and ways to play it to a follower."""

from bisect import bisect_right

import mido

from tests.support.guitar import voicing

VERSE, CHORUS, BRIDGE = "G Em C D G Em Am D", "C G Am F C E7 Am D7", "Bm Em A D Dm F E Am"
SECTIONS = (("Verse", VERSE), ("Chorus", CHORUS), ("Bridge", BRIDGE))
WHOLE_SONG = f"{VERSE} {CHORUS} {BRIDGE}"


def chart_text(*sections, header="", as_grid=False):
    """A page for each section, in lines of four chords."""
    pages = []
    for name, symbols in sections or SECTIONS:
        lines = [symbols.split()[start : start + 4] for start in range(0, len(symbols.split()), 4)]
        if as_grid:
            body = "{sog}\n" + "".join(f"| {' . . . | '.join(line)} . . . |\n" for line in lines) + "{eog}\n"
        else:
            body = "".join("".join(f"[{symbol}]la la " for symbol in line) + "\n" for line in lines)
        pages.append(f"{{c: {name}}}\n{body}")
    return f"{{title: Test Song}}\n{header}\n" + "{new_page}\n".join(pages)


class Trace:
    """The positions that a follower went through."""

    def __init__(self, follower):
        self._follower = follower
        self.times_s, self.positions = [0.0], [follower.position]

    def at(self, time_s):
        return self.positions[bisect_right(self.times_s, time_s) - 1]

    def chords_after(self, starts_s, delay_s=1.0):
        return [self.at(start_s + delay_s).chord for start_s in starts_s]

    def hear_audio(self, samples, sample_rate_hz, block=1024):
        start_s = self.times_s[-1]
        for start in range(0, len(samples), block):
            end_s = start_s + min(start + block, len(samples)) / sample_rate_hz
            self._follower.hear_audio(samples[start : start + block], sample_rate_hz, end_s)
            self._note(end_s)
        return self

    def hear_keys(self, keys):
        for time_s, pitch in keys:
            self._follower.hear_key(pitch, time_s)
            self._note(time_s)
        return self

    def _note(self, time_s):
        self.times_s.append(time_s)
        self.positions.append(self._follower.position)


def struck_keys(symbols, start_s=1.0, chord_s=2.0, voice=voicing, spread_s=0.004):
    """The time and pitch of each key, for one stroke of each chord."""
    return [
        (start_s + index * chord_s + order * spread_s, pitch)
        for index, symbol in enumerate(symbols.split())
        for order, pitch in enumerate(voice(symbol))
    ]


def midi_file(keys, more=()):
    timed = [(time_s, mido.Message("note_on", note=pitch, velocity=80)) for time_s, pitch in keys]
    timed += [(time_s + 0.3, mido.Message("note_off", note=pitch)) for time_s, pitch in keys]
    track, reached = mido.MidiTrack(), 0
    for time_s, message in sorted([*timed, *more], key=lambda item: item[0]):
        ticks = round(time_s * 1000)
        track.append(message.copy(time=ticks - reached))
        reached = ticks
    return mido.MidiFile(ticks_per_beat=500, tracks=[track])
