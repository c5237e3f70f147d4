"""The transports and the overlays, a file for each. They see only `StandState`."""
