"""The mean of several aligned takes."""
