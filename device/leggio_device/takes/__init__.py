"""Recording what is played, and going over it by foot."""
