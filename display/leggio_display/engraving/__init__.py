"""Engraves notation with Verovio, in a process of its own. It may import `layout`."""
