"""What was played, set against what is written."""
