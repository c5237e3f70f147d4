"""An accompanist that follows the player. A listener makes cues of their sound, and a partner plays to those."""
