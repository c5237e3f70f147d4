"""Each module but `options` is the subcommand of its name. It may import the rest of the stand."""
