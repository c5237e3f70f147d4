"""What the workers make and the stand holds: an open piece, its playback, a take to be heard.

It may import `system` and what that may.
"""
