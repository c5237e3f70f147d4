"""The firmware: one loop that owns the state, and the hardware that feeds it."""
