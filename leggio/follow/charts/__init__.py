"""Finds the place in a chord chart, which says neither how long its chords last nor all that is played."""
