"""Scores that another program or library turns into MusicXML: MuseScore, Guitar Pro and ABC."""
