"""Threads that carry out the stand's commands: listening, loading pieces and writing takes.

It may import `messages` and what that may.
"""
