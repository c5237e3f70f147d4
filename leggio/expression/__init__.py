"""Phrases, their apexes and markings, and what those do to the notes. It may import `align` and what that may."""
