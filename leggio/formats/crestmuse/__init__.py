"""CrestMuseXML (Kitahara, Hashida and Katayose, 2007), as the CrestMuse Toolkit reads and writes it."""
