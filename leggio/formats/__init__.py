"""Readers and writers of users' files. `load.py` chooses the reader for a score.

It may import `audio` and what that may.
"""
