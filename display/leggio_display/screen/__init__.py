"""Draws a snapshot with pygame. It may import the rest of the display."""
