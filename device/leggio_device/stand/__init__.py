"""The stand's state and its modes. It does no input or output. It may import `messages` and what that may."""
