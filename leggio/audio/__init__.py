"""Sound files, and what can be measured in sound without a score. It may import `performance` and what that may."""
