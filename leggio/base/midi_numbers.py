"""What the numbers in a MIDI message mean."""

NOTE_OFF, NOTE_ON, CONTROL, PROGRAM, PITCH_BEND = 0x80, 0x90, 0xB0, 0xC0, 0xE0
BREATH, EXPRESSION = 2, 11
SUSTAIN, SOSTENUTO, SOFT = 64, 66, 67
ALL_NOTES_OFF = 123
SILENCING_CONTROLS = frozenset({120, *range(ALL_NOTES_OFF, 128)})  # a change of mode ends the notes too
DRUM_CHANNEL = 9
DECAYING_PROGRAMS = frozenset({*range(16), *range(24, 38), 45, 46, 47, *range(104, 109), *range(112, 120)})
META = 0xFF
LYRIC, MARKER = b"\xff\x05", b"\xff\x06"  # how these meta events begin
