"""Turns observations into a place in the score. It knows no instrument."""
