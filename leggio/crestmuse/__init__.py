"""The CrestMuseXML formats, and layers that point at a score's notes. It may import `playback` and what that may."""
