"""The public classes that draw on several packages. It may import `groove` and what that may."""
