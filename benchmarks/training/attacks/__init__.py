"""The recipe for the attack network, and the suites on which the accompanist was tuned."""
