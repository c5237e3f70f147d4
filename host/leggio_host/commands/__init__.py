"""Each module but `options` is the subcommand of its name."""
