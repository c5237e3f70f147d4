"""Adapters for what the stand listens to. Each only stamps events with the time and posts them."""
