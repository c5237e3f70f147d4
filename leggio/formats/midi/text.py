"""Text in a MIDI file."""


def midi_text(text: str) -> str:
    """As mido holds it: a character for each byte of its UTF-8."""
    return text.encode(errors="replace").decode("latin-1")


def plain_text(text: str) -> str:
    """MIDI names no encoding. Japanese files, the toolkit's among them, use Shift-JIS."""
    data = text.encode("latin-1")
    try:
        return data.decode()
    except UnicodeDecodeError:
        japanese = data.decode("cp932", errors="replace")
        return japanese if any("ぁ" <= letter <= "ヿ" for letter in japanese) and "\ufffd" not in japanese else text
