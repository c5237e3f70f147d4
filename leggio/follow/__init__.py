"""Listeners, the tracker and the page-turn policy."""
