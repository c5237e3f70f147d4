"""Trains the chord network on synthetic sound. See docs/following.md."""
