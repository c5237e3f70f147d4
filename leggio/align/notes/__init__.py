"""Keys against written notes."""
