"""Public-domain pieces, installed with Leggio."""
