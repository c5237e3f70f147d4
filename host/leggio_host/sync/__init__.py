"""Pushes pieces to stands and pulls their takes, over SSH or through a folder. It reports events, and never prints."""
