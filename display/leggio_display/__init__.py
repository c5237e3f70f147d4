"""Page layout and the screen. Layout works without pygame."""

import os

os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")  # it would print among the data on stdout
