"""Finds the player's place as they play, and turns the pages. It may import `formats` and what that may."""
