"""A recording of any instrument against its notes, by what the note network hears in it."""
