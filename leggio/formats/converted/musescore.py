"""MuseScore's and Guitar Pro's files, exported as MusicXML by an installed MuseScore."""

import hashlib
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from lxml import etree
from platformdirs import user_cache_path

from leggio.base.atomic import write_atomically
from leggio.base.errors import BadFileError, LeggioError, how_to_install
from leggio.base.file_kinds import GUITAR_PRO, MUSESCORE, FileKind
from leggio.base.files import open_file
from leggio.formats.converted.frets import add_tablature
from leggio.formats.converted.guitar_pro import as_plain_gpx, score_in_gpx
from leggio.formats.safe_xml import LARGEST_BYTES, Element, parse_xml

_COMMANDS = ("mscore4portable", "musescore4", "MuseScore4", "mscore4", "mscore", "musescore")
_OLDER_COMMANDS = ("musescore3", "mscore3", "MuseScore3", "mscore-portable")
_LONGEST_S = 120
_CACHE_VERSION = 2
_MOST_CACHED = 500
_FORCED = "a newer MuseScore saved it than the one that read it, so check the pages, or install MuseScore 4"
_NEW_KEY_TAG = re.compile(rb"(</?)(?:concertKey|actualKey)>")  # MuseScore 3 has another name for it
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError, LookupError)


class _Export(NamedTuple):
    suffix: str
    content: Callable[[], bytes]
    is_forced: bool = False  # MuseScore is told to read a version that it does not know


def installed_musescores() -> list[str]:
    """The newest first. `LEGGIO_MUSESCORE` names one that is kept elsewhere."""
    if named := os.environ.get("LEGGIO_MUSESCORE"):
        return [found] if (found := shutil.which(named)) else []
    homes = [Path("/Applications"), Path.home() / "Applications"]
    homes += [Path(folder) for name in ("ProgramFiles", "ProgramFiles(x86)") if (folder := os.environ.get(name))]
    patterns = ("MuseScore*.app/Contents/MacOS/mscore", "MuseScore*/bin/MuseScore[0-9].exe", "MuseScore*.AppImage")
    found_there = (path for home in homes for pattern in patterns for path in home.glob(pattern))
    bundles = sorted(map(str, found_there), key=lambda path: re.findall(r"MuseScore\D*(\d)", path), reverse=True)
    flatpaks = [
        str(home / "flatpak/exports/bin/org.musescore.MuseScore")
        for home in (Path("/var/lib"), Path.home() / ".local/share")
    ]
    programs = filter(None, map(shutil.which, (*bundles, *_COMMANDS, *flatpaks, *_OLDER_COMMANDS)))
    return list({os.path.realpath(program): program for program in programs}.values())


def exported(path: Path, kind: FileKind) -> tuple[Element, list[str]]:
    """The MusicXML, and warnings. It is cached, because MuseScore takes seconds to start."""
    with open_file(path) as file:
        data = file.read(LARGEST_BYTES + 1)
    if len(data) > LARGEST_BYTES:
        raise BadFileError(path, f"it is larger than {LARGEST_BYTES // 10**6} MB", _export_by_hand(kind))
    if not (programs := installed_musescores()):
        install = how_to_install("musescore3", "--cask musescore", "Install it from musescore.org")
        cause = f"it is {kind.name}, which Leggio opens with MuseScore, and that is not installed"
        raise BadFileError(path, cause, f"{_export_by_hand(kind)}, or add MuseScore. {install}")
    attempts = _guitar_pro_attempts(path, data) if kind is GUITAR_PRO else _musescore_attempts(path, data)
    digest = hashlib.sha256(repr((_CACHE_VERSION, [(p, Path(p).stat().st_mtime) for p in programs])).encode() + data)
    cached = [_cache_folder() / f"{digest.hexdigest()[:24]}-{number}.musicxml" for number in range(len(attempts))]
    for copy, (_, _, is_forced) in zip(cached, attempts, strict=True):
        with suppress(OSError, LeggioError):
            return parse_xml(path, copy.read_bytes()), [_FORCED] if is_forced else []
    for copy, (suffix, content, is_forced) in zip(cached, attempts, strict=True):
        for program in programs:
            with suppress(LeggioError):
                musicxml = _run(program, suffix, content(), is_forced=is_forced)
                if (root := parse_xml(path, musicxml)).find("part/measure") is not None:
                    if kind is GUITAR_PRO:
                        with suppress(LeggioError):  # the notation alone is still worth having
                            add_tablature(root, parse_xml(path, _run(program, suffix, content(), to=".mscx")))
                    _keep(copy, etree.tostring(root, encoding="UTF-8"))
                    return root, [_FORCED] if is_forced else []
    cause = f"it is {kind.name} that MuseScore could not open, so it is damaged, locked or too new"
    raise BadFileError(path, cause, _export_by_hand(kind))


def _export_by_hand(kind: FileKind) -> str:
    return f"Export it as MusicXML from the {'MuseScore' if kind is MUSESCORE else 'Guitar Pro'} that made it"


def _musescore_attempts(path: Path, data: bytes) -> list[_Export]:
    score = _member(path, data, r"[^/]*\.mscx") if data.startswith(b"PK") else data
    attempts = [_Export(".mscz" if data.startswith(b"PK") else ".mscx", lambda: data)]
    if re.search(rb'<museScore version="[4-9]', score[:500]):
        attempts.append(_Export(".mscx", lambda: _NEW_KEY_TAG.sub(rb"\1accidental>", score), is_forced=True))
    return attempts


def _guitar_pro_attempts(path: Path, data: bytes) -> list[_Export]:
    if not data.startswith((b"PK", b"BCF")):
        return [_Export(".gp5", lambda: data)]  # MuseScore finds the exact version

    def repacked() -> bytes:
        gpif = _member(path, data, r"Content/score\.gpif") if data.startswith(b"PK") else score_in_gpx(data)
        return as_plain_gpx(parse_xml(path, gpif))

    return [_Export(".gp" if data.startswith(b"PK") else ".gpx", lambda: data), _Export(".gpx", repacked)]


def _member(path: Path, data: bytes, pattern: str) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [name for name in archive.namelist() if re.fullmatch(pattern, name)]
            with archive.open(names[0]) as file:
                return file.read(LARGEST_BYTES)
    except _ZIP_FAULTS as error:
        raise BadFileError(path, "it is damaged or cut off", "Copy or save it again") from error


def _run(program: str, suffix: str, content: bytes, *, is_forced: bool = False, to: str = ".musicxml") -> bytes:
    """What it wrote, which may be nothing. Its exit code says little: it can crash after the work is done."""
    no_screen = {"QT_QPA_PLATFORM": "offscreen", "MU_QT_QPA_PLATFORM": "offscreen"} if sys.platform == "linux" else {}
    # A Flatpak or a Snap has a /tmp of its own.
    home = Path.home() if re.search("flatpak|/snap/", program) else None
    try:
        with tempfile.TemporaryDirectory(prefix="leggio-", dir=home, ignore_cleanup_errors=True) as folder:
            source, result = Path(folder, f"score{suffix}"), Path(folder, f"exported{to}")
            source.write_bytes(content)
            subprocess.run(
                [program, *(["-f"] if is_forced else []), "-o", result, source],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                cwd=folder,
                env=os.environ | no_screen,
                timeout=_LONGEST_S,
                check=False,
            )
            return result.read_bytes()
    except (OSError, subprocess.TimeoutExpired):
        return b""


def _cache_folder() -> Path:
    return user_cache_path("leggio") / "exports"


def _keep(copy: Path, musicxml: bytes) -> None:
    with suppress(OSError, LeggioError):
        copy.parent.mkdir(parents=True, exist_ok=True)
        for stale in sorted(copy.parent.iterdir(), key=os.path.getmtime)[:-_MOST_CACHED]:
            stale.unlink()
        write_atomically(copy, musicxml)
