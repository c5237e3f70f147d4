"""Music in seconds: timed notes, and the map between them and a score's positions.

It may import `score` and what that may.
"""
