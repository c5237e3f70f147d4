"""The short sounds that tell a player with no screen what a press did. Rising means on, and falling off."""

from leggio_device.messages.orders import Cue

ON, OFF = Cue((76, 83)), Cue((83, 76))
LOOP_ON, LOOP_OFF = Cue((76, 83, 76, 83)), Cue((83, 76, 83, 76))
MUTE_ON, MUTE_OFF = Cue((79, 72, 67)), Cue((67, 72, 79))
PLAIN, SHAPED = Cue((76, 76, 76)), Cue((72, 84, 72))
FASTER, SLOWER = Cue((81, 83, 85)), Cue((85, 83, 81))
FORWARD, BACK = Cue((84,)), Cue((72,))
MENU = Cue((72, 76, 79, 84))
UNDONE = Cue((88, 84, 79, 76))
STAR, DISCARDED = Cue((84, 88, 91, 96)), Cue((79, 74, 69, 64))
REFUSED = Cue((61, 60, 61, 60))
_SCALE = (0, 2, 4, 5, 7, 9, 11)


def nth(index: int) -> Cue:
    """A place in a list, as a degree of a major scale after its keynote."""
    octave, degree = divmod(index % (3 * len(_SCALE)), len(_SCALE))
    return Cue((72, 72 + 12 * octave + _SCALE[degree]))
