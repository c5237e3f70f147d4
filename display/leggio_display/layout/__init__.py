"""Fits a chart's text, and a part's systems, to a screen. It needs no pygame."""
