"""Chord charts, as ChordPro or as plain text."""
