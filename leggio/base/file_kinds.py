"""Says what kind of file was given, so that the remedy for a wrong one fits it."""

import codecs
import re
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from leggio.base.errors import BadFileError
from leggio.base.files import open_file

SOUND_SUFFIXES = (".wav", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aif", ".aiff", ".aifc", ".caf")
PHONE_SUFFIXES = (".m4a", ".aac", ".amr", ".3gp", ".3g2", ".3ga", ".wma", ".weba", ".qta")
VIDEO_SUFFIXES = (".mp4", ".mov", ".m4v", ".webm", ".mkv", ".avi")
RECORDING_SUFFIXES = (*SOUND_SUFFIXES, *PHONE_SUFFIXES, *VIDEO_SUFFIXES)
MUSESCORE_SUFFIXES = (".mscz", ".mscx")
GUITAR_PRO_SUFFIXES = (".gp", ".gpx", ".gp5", ".gp4", ".gp3", ".gtp")
_OPENING_BYTES = 2048
_NAME_A_SCORE = "Name a chord chart, notation or a PDF here"


class Family(Enum):
    RECORDING = auto()
    MIDI = auto()
    SCORE = auto()  # of a kind that Leggio opens
    OTHER = auto()


class FileKind(NamedTuple):
    name: str  # to follow "it is"
    family: Family
    way_to_score: str = ""  # the remedy, where it was given as a score and is none


def _notation_of(program: str) -> FileKind:
    return FileKind(f"a {program} file", Family.OTHER, f"Export it from {program} as MusicXML")


def _for_musescore(name: str) -> FileKind:
    return FileKind(name, Family.OTHER, "Open it in MuseScore, and save it or export it as MusicXML")


RECORDING = FileKind("a recording", Family.RECORDING, _NAME_A_SCORE)
VIDEO = FileKind("a video", Family.RECORDING, _NAME_A_SCORE)
MIDI = FileKind("a MIDI file", Family.MIDI)
MUSICXML = FileKind("a MusicXML score", Family.SCORE)
MUSESCORE = FileKind("a MuseScore file", Family.SCORE)
GUITAR_PRO = FileKind("a Guitar Pro file", Family.SCORE)
ABC = FileKind("ABC notation", Family.SCORE)
PDF = FileKind("a PDF", Family.SCORE)
CHART = FileKind("a chord chart", Family.SCORE)
PICTURE = FileKind("a picture", Family.OTHER, "Put the pictures of a piece in a folder, and name the folder")
_PHONE_PICTURE = FileKind("a HEIC or AVIF picture", Family.OTHER, "Export a piece's pictures as JPEG into a folder")
_DOCUMENT = FileKind("a word processor's document", Family.OTHER, "Save it as plain text, or export it as a PDF")
_RICH_TEXT = _DOCUMENT._replace(name="rich text (RTF)")
ARCHIVE = FileKind("an archive", Family.OTHER, "Unpack it, and name what is in it")
_SOUNDFONT = FileKind("a SoundFont", Family.OTHER, _NAME_A_SCORE)
_WEB_PAGE = FileKind("a web page", Family.OTHER, "Copy the chart from it into a plain text file")
_LILYPOND = FileKind("a LilyPond file", Family.OTHER, "Use the PDF or the MIDI file that LilyPond makes of it")
_PROGRAMS = {
    "Sibelius": ".sib",
    "Finale": ".mus .musx",
    "Dorico": ".dorico",
    "Noteworthy Composer": ".nwc .nwctxt",
    "Encore": ".enc",
    "TuxGuitar": ".tg",
    "TablEdit": ".tef",
    "iReal Pro": ".irealb .irealbook",
}
_BY_SUFFIX = {
    **dict.fromkeys((*SOUND_SUFFIXES, *PHONE_SUFFIXES), RECORDING),
    **dict.fromkeys(VIDEO_SUFFIXES, VIDEO),
    **dict.fromkeys(MUSESCORE_SUFFIXES, MUSESCORE),
    **dict.fromkeys(GUITAR_PRO_SUFFIXES, GUITAR_PRO),
    **dict.fromkeys((".mid", ".midi", ".rmi", ".kar"), MIDI),
    **dict.fromkeys((".musicxml", ".mxl"), MUSICXML),
    **dict.fromkeys((".cho", ".crd", ".chopro", ".chordpro", ".chord", ".pro", ".onsong"), CHART),
    **dict.fromkeys((".doc", ".docx", ".odt", ".pages", ".rtf"), _DOCUMENT),
    **dict.fromkeys((".cap", ".capx"), _for_musescore("a Capella file")),
    **dict.fromkeys((".mgu", ".sgu"), _for_musescore("a Band-in-a-Box file")),
    **{suffix: _notation_of(program) for program, suffixes in _PROGRAMS.items() for suffix in suffixes.split()},
    ".abc": ABC,
    ".pdf": PDF,
    ".ly": _LILYPOND,
    ".mei": _for_musescore("an MEI file"),
    ".ptb": _for_musescore("a Power Tab file"),
    ".krn": FileKind("a Humdrum file", Family.OTHER, "Convert it to MusicXML or MIDI"),
    ".zip": ARCHIVE,
}
_BY_OPENING = (
    (rb"MThd|RIFF....RMID", MIDI),
    (rb"%PDF", PDF),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0\0\0\0", PICTURE),
    (rb"....ftyp(?:hei[cx]|mif1|avif)", _PHONE_PICTURE),
    (rb"RIFF....sfbk", _SOUNDFONT),
    (rb"(?:RIFF|RF64)....WAVE|FORM....AIF|fLaC|OggS\0|ID3[\2-\4]|caff\0|#!AMR|....ftypM4A|0&\xb2u", RECORDING),
    (rb"\xff[\xf1\xf9\xfb\xf3]", RECORDING),
    (rb"\0...(?:ftyp|moov|mdat|wide)|\x1aE\xdf\xa3|RIFF....AVI ", VIDEO),
    (rb".FICHIER GUITARE? PRO|BCF[ZS]|PK.*Content/", GUITAR_PRO),
    (rb"PK.*\.mscx|\s*<.*<museScore", MUSESCORE),
    (rb"\s*<.*<score-(?:part|time)wise|PK.*recordare", MUSICXML),
    (rb"\s*<.*<mei[ >]", _BY_SUFFIX[".mei"]),
    (rb"(?i)\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html)", _WEB_PAGE),
    (rb"\x0fSIBELIUS", _BY_SUFFIX[".sib"]),
    (rb"\{\\rtf", _RICH_TEXT),
    (rb"\xd0\xcf\x11\xe0|PK.*(?:\[Content_Types]\.xml|opendocument\.text)", _DOCUMENT),
    (rb"Rar!\x1a|7z\xbc\xaf", ARCHIVE),
    (rb'(?:[^\n]*\n){0,20}?\\version "', _LILYPOND),
)
_ABC_TUNE = re.compile(rb"%abc|(?:.*?[\r\n])??X: ?\d+\s*?[\r\n](?:[A-Z%][^\r\n]*\s+){0,30}?K:", re.DOTALL)


def kind_of(path: Path) -> FileKind | None:
    """By its content, or else by its name. Raises `BadFileError` if it cannot be opened."""
    with open_file(path) as file:
        opening = file.read(_OPENING_BYTES).removeprefix(codecs.BOM_UTF8)
    named = _BY_SUFFIX.get(path.suffix.lower())
    found = next((kind for pattern, kind in _BY_OPENING if re.match(pattern, opening, re.DOTALL)), None)
    if found is VIDEO and named is RECORDING:  # one container serves both
        return named
    is_chart = named is CHART or b"start_of_abc" in opening  # which may quote a tune
    if not found and not is_chart and _ABC_TUNE.match(opening):
        return ABC
    is_packed = opening.startswith(b"PK\3\4") and path.suffix.lower() != ".xml"
    return found or named or (ARCHIVE if is_packed else None)


def refuse_other_kinds(path: Path, wanted: str, remedy: str, *families: Family) -> None:
    """Raises `BadFileError` if it is known to be of none of these families. `wanted` is such as "a recording"."""
    if (kind := kind_of(path)) and kind.family not in families:
        raise BadFileError(path, f"it is {kind.name}, not {wanted}", remedy)
