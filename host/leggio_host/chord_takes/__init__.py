"""A take of a chart, from a guitar or a keyboard: when each chord came, and whether it sounded as written."""
