"""Turns shaped notes into MIDI messages and sound. It may import `expression` and what that may."""
