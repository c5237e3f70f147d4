"""The studio's routes. They are its page's own, and no public interface."""

import io
import math
import mimetypes
import tempfile
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Any

from flask import Flask, Response, request, send_file
from werkzeug.exceptions import HTTPException

from leggio.base.errors import LeggioError
from leggio.expression.history import History
from leggio.expression.interpretation import CHOICES, Phrase
from leggio.expression.markings import find_marking
from leggio.expression.shaping import Loudness, Plan, Shaping
from leggio.formats.safe_xml import LARGEST_BYTES
from leggio.playback.export import write_midi, write_wav
from leggio.playback.rendering import render
from leggio.playback.synth import find_soundfont
from leggio_display.engraving.svg import engrave_svg
from leggio_host.studio.collection import Collection
from leggio_host.studio.editor import InterpretationEditor
from leggio_host.studio.groove_pages import groove_pages
from leggio_host.studio.picture import candidates_of, picture_of
from leggio_host.studio.serving import keep_to_own_origin
from leggio_host.studio.take_index import TakeIndex
from leggio_host.studio.take_pages import take_pages

# Windows' registry often has others, and a browser runs no script that comes as plain text.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html", ".csv": "text/csv"}


def make_app(collection: Collection, soundfont: Path | None = None, take_folders: Sequence[Path] = ()) -> Flask:
    for suffix, kind in _MEDIA_TYPES.items():
        mimetypes.add_type(kind, suffix)
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = LARGEST_BYTES
    keep_to_own_origin(app)
    app.register_error_handler(LeggioError, lambda error: ({"error": str(error)}, 400))
    app.register_error_handler(HTTPException, _refusal)
    take_index = TakeIndex([*take_folders, collection.library])
    app.register_blueprint(take_pages(take_index))
    app.register_blueprint(groove_pages(collection, take_index, soundfont))
    lock = threading.Lock()

    def open_editor() -> InterpretationEditor:
        return InterpretationEditor(collection, request.args.get("piece", ""), request.args.get("part"))

    def editing(edit: Callable[[InterpretationEditor], object]) -> Callable[[], dict[str, Any]]:
        @wraps(edit)
        def edit_and_show() -> dict[str, Any]:
            with lock:
                edit(editor := open_editor())
                return picture_of(editor)

        return edit_and_show

    app.get("/", endpoint="page")(lambda: app.send_static_file("index.html"))
    app.get("/api/pieces", endpoint="pieces")(lambda: {"pieces": collection.names()})
    app.post("/api/pieces", endpoint="add")(lambda: {"piece": collection.add(*_upload())})
    app.get("/api/piece", endpoint="piece")(editing(lambda _: None))
    app.get("/api/staves", endpoint="staves")(lambda: _staves(open_editor()))
    app.get("/api/candidates", endpoint="candidates")(lambda: _candidates(open_editor()))
    app.get("/api/sound.<any(mid, wav):kind>", endpoint="sound")(lambda kind: _sound(open_editor(), kind, soundfont))
    app.put("/api/phrase")(editing(_mark))
    app.delete("/api/phrase")(editing(_unmark))
    app.put("/api/choices")(editing(_choose))
    app.put("/api/performance", endpoint="perform")(editing(lambda editor: editor.add_performance(*_upload())))
    app.delete("/api/performance")(editing(_drop_performance))
    app.post("/api/undo", endpoint="undo")(editing(lambda editor: editor.step(History.undone)))
    app.post("/api/redo", endpoint="redo")(editing(lambda editor: editor.step(History.redone)))
    return app


def _refusal(error: HTTPException) -> tuple[dict[str, str | None], int]:
    limit = request.max_content_length or LARGEST_BYTES
    remedy = "Export fewer parts or movements" if limit == LARGEST_BYTES else "Use `leggio groove`, or only its sound"
    too_large = f"The file is larger than {limit // 10**6} MB. {remedy}."
    return {"error": too_large if error.code == 413 else error.description}, error.code or 500


def _upload() -> tuple[str, bytes]:
    return request.args.get("name", ""), request.get_data()


def _field(name: str, *kinds: type) -> Any:  # noqa: ANN401 - JSON
    body = request.get_json()
    if not isinstance(body, dict) or type(body.get(name)) not in kinds:
        raise LeggioError(f"The request has no proper '{name}'. Load the page again.")
    return body.get(name)


def _staves(editor: InterpretationEditor) -> dict[str, list[str]]:
    return {"systems": engrave_svg(editor.score.sheet.musicxml, editor.phrasing.part)}


def _candidates(editor: InterpretationEditor) -> dict[str, Any]:
    return candidates_of(editor, *sorted(editor.anchor(request.args.get(end, type=int)) for end in ("first", "last")))


def _mark(editor: InterpretationEditor) -> None:
    phrasing, apex = editor.phrasing, _field("apex", int, type(None))
    first, last = sorted(editor.anchor(_field(end, int)) for end in ("first", "last"))
    # A saved phrase brings its own marking with it, which this library need not know.
    markings = [*(phrase.marking for phrase in editor.interpretation.phrases), *phrasing.markings]
    marking = find_marking(markings, _field("marking", str))
    strength, pass_number = _field("strength", int, float), _field("pass", int, type(None))
    apex = None if apex is None else editor.anchor(apex)
    editor.mark(Phrase(phrasing.part_name, first, last, marking, apex, strength, pass_number))


def _unmark(editor: InterpretationEditor) -> None:
    editor.unmark(
        editor.anchor(_field("first", int)), editor.anchor(_field("last", int)), _field("pass", int, type(None))
    )


def _choose(editor: InterpretationEditor) -> None:
    editor.change(replace(editor.interpretation, **{name: _field(name, bool) for name in CHOICES}))


def _drop_performance(editor: InterpretationEditor) -> None:
    editor.change(replace(editor.interpretation, performance=""))


def _sound(editor: InterpretationEditor, kind: str, soundfont: Path | None) -> Response:
    phrasing, asked = editor.phrasing, request.args
    plan = Plan() if asked.get("version") == "before" else phrasing.plan(editor.interpretation)
    span_s = asked.get("from_s", 0.0, float), asked.get("to_s", math.inf, float)
    if not -3600 < span_s[0] < span_s[1]:
        raise LeggioError("That stretch of the piece is empty. Choose a phrase again.")
    loudness = Loudness.AUTO if kind == "wav" else asked.get("loudness", Loudness.CC2, Loudness)
    parts, shaping = [phrasing.part] if asked.get("solo") else None, Shaping(phrasing.sequence, plan)
    messages = render(phrasing.sequence, shaping, loudness, parts, span_s, with_breath=kind == "mid")
    file = tempfile.TemporaryFile() if kind == "wav" else io.BytesIO()  # noqa: SIM115 - Flask closes it
    if kind == "wav":
        write_wav(file, messages, find_soundfont(soundfont))
    else:
        write_midi(file, editor.score.title, phrasing.sequence, messages)
    file.seek(0)
    return send_file(
        file, f"audio/{'midi' if kind == 'mid' else 'wav'}", as_attachment=True, download_name=f"sound.{kind}"
    )
