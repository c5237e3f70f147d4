"""A recording of one voice against its part."""
