"""The settings, the pedals' bindings, and what is remembered between runs. It may import `pieces` and what that may."""
