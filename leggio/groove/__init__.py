"""Finds a take's beat, and lends its timing and dynamics to a written part.

It may import `library` and what that may.
"""
