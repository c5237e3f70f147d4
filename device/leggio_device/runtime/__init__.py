"""Puts a stand together, and runs its loop. It may import all but `commands`."""
