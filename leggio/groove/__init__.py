"""Groove transfer: a played take lends its timing and its dynamics to a written part."""
