"""The subcommands of `leggio` that need no host extra."""
