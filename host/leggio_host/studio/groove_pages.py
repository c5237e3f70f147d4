"""The studio's page for grooving a part to a take."""

import io
import tempfile
import threading
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from flask import Blueprint, Response, render_template, request, send_file

from leggio.base.arrays import Floats
from leggio.base.errors import LeggioError, Option
from leggio.groove.pairing import Pairing, Request, pair
from leggio.groove.placing import Place
from leggio.groove.transfer import Choices, Transfer
from leggio.groove.writing import version_of, write_sound
from leggio.library.editions import stamp_of
from leggio_host.studio.collection import Collection
from leggio_host.studio.groove_files import LARGEST_TAKE_BYTES, TAKES_OWN, GrooveFiles
from leggio_host.studio.take_index import TakeIndex

_CONTROLS = {Option.BPM: "“Tempo”", Option.SCORE: "“Score”", Option.PART: "“Only”"}


def groove_pages(collection: Collection, take_index: TakeIndex, soundfont: Path | None) -> Blueprint:
    pages = Blueprint("groove", __name__, url_prefix="/groove")
    files, lock = GrooveFiles(collection, take_index), threading.Lock()

    def asked_pairing() -> tuple[Pairing, list[str]]:
        with lock:
            asked = _request(files)
            return _paired(asked, stamp_of(asked.part_path, *asked.take_paths, asked.score_path or asked.part_path))

    @pages.get("/")
    def page() -> Response:
        text = render_template("groove.html", pieces=collection.names(), played=take_index.pieces()[0], own=TAKES_OWN)
        return Response(text.encode(errors="replace"))  # a name need not be text

    @pages.post("/file")
    def add() -> dict[str, str]:
        request.max_content_length = LARGEST_TAKE_BYTES
        content = request.get_data()
        with lock:
            return {"name": files.add(request.args.get("name", ""), content)}

    @pages.get("/picture")
    def picture() -> dict[str, Any]:
        pairing, warnings = asked_pairing()
        return {**_picture(pairing), "remarks": pairing.remarks(), "warnings": warnings}

    @pages.get("/sound.<any(mid, wav):kind>")
    def sound(kind: str) -> Response:
        pairing, with_take = asked_pairing()[0], "with_take" in request.args
        version = version_of(pairing, _transfer(pairing).at(*_weights()), with_take=with_take)
        file = tempfile.TemporaryFile() if kind == "wav" else io.BytesIO(version.midi_bytes())  # noqa: SIM115 - Flask closes it
        if kind == "wav":
            write_sound(file, version, pairing.recording if with_take else None, soundfont)
            file.seek(0)
        response = send_file(file, as_attachment=True, download_name=f"groove.{kind}")
        response.headers["Leggio-Zero-S"] = str(version.zero_s)
        return response

    pages.register_error_handler(LeggioError, lambda error: ({"error": _in_the_pages_words(files, error)}, 400))
    return pages


def _in_the_pages_words(files: GrooveFiles, error: LeggioError) -> str:
    return error.worded(lambda term: _CONTROLS.get(term, term) if isinstance(term, Option) else files.name_of(term))


def _request(files: GrooveFiles) -> Request:
    take, part, score, only, start = (request.args.get(each, "") for each in ("take", "part", "score", "only", "start"))
    return Request(
        files.piece(part, take),
        (files.take(take),),
        files.piece(score, take) if score else None,
        part_names=(only,) if only else (),
        bpm=_number("bpm") if request.args.get("bpm") and not score else None,
        start=Place.read(start) if start else None,
        loops="loops" in request.args,
    )


def _number(name: str) -> float:
    if (number := request.args.get(name, type=float)) is None:
        raise LeggioError(f"The request has no proper '{name}'. Load the page again.")
    return number


def _weights() -> tuple[float, float]:
    return _number("timing"), _number("dynamics")


@lru_cache(maxsize=4)
def _paired(asked: Request, _stamp: object) -> tuple[Pairing, list[str]]:
    warnings: list[str] = []
    return pair(asked, lambda path, found: warnings.extend(f"{path.name}: {each}" for each in found)), warnings


def _transfer(pairing: Pairing) -> Transfer:
    return Transfer(pairing.part, pairing.feel, Choices(*(name in request.args for name in Choices._fields)))


def _picture(pairing: Pairing) -> dict[str, Any]:
    """Each row of the picture has its onsets: when, how hard, and how long after the even grid."""
    transfer, feel, part = _transfer(pairing), pairing.feel, pairing.part
    before, after = transfer.at(0, 0), transfer.at(*_weights())

    def onsets(times_s: Floats, velocities: Floats, even_s: Floats) -> list[list[float]]:
        rows: list[list[float]] = np.column_stack([times_s, velocities, times_s - even_s]).round(4).tolist()
        return rows

    return {
        "take": onsets(feel.times_s, feel.velocities, transfer.stiff_s(feel.quarters)),
        "before": onsets(before.starts_s, before.velocities.astype(float), before.starts_s),
        "after": onsets(after.starts_s, after.velocities.astype(float), before.starts_s),
        "bar_lines_s": after.bar_lines_s.round(4).tolist(),
        "first_bar": 0 if part.upbeat_quarters else 1,
        "part_names": pairing.part_names,
    }
