"""The boot test: the installed stand on Debian's own kernel and systemd, in an emulated machine with no network."""
