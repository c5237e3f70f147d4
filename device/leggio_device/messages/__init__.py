"""Events that come to the stand, and commands that it returns. It may import `config` and what that may."""
