"""Phrases, their apexes and markings, and how they sound."""
