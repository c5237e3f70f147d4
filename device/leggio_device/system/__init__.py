"""What the operating system offers: audio devices, MIDI ports, consoles and systemd.

It imports nothing else of the stand.
"""
