"""The one model of a score: its bars, notes, chords, metre and playing order.

It may import `base` and what that may.
"""
