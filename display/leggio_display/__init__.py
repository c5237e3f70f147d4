"""Page layout and the screen. Layout works without pygame."""
