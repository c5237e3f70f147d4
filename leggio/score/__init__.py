"""The one model that every kind of score becomes."""
