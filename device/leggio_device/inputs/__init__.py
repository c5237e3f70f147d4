"""Adapters that only post events from hardware. It may import `messages` and what that may."""
