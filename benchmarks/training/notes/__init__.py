"""The recipe of the note network, and the material on which the following of notation is tuned."""
