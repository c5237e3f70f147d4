"""Puts findings into words and CSV. It imports nothing else of the host."""
