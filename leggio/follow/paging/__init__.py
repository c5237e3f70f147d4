"""The position that is shown, with its turns and their undoing. It imports neither `listeners` nor `tracking`."""
