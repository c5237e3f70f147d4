"""The tools that run on a laptop."""
