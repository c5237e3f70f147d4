"""What the stand plays, and the process that sounds it."""
