"""The process that makes every sound, and the stand's end of it. It may import `messages` and what that may."""
