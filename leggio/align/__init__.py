"""Sets a finished take against its score. It may import `follow` and what that may."""
