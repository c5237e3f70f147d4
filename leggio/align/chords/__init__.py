"""A take against a chart's chords."""
