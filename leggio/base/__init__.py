"""Errors, files and other groundwork. It imports no other package of ours, and little but the standard library."""
