"""Pieces, interpretations and takes as they are kept on disk. It may import `crestmuse` and what that may."""
