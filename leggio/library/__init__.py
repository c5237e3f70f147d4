"""Pieces on disk."""
