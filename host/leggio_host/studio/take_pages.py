"""The studio's list of takes, and their reports."""

import io
import threading
from collections.abc import Hashable
from typing import TYPE_CHECKING

from flask import Blueprint, Response, render_template, request, send_file, url_for

from leggio.base.errors import LeggioError
from leggio.base.extras import host_extra
from leggio.library.editions import stamp_of
from leggio_host.studio.take_index import TakeIndex
from leggio_host.text.wording import clock, counted, take_name

if TYPE_CHECKING:
    from leggio_host.studio.report_job import ReportJob

_WAIT_S = 1.0  # for a report, before its progress is shown instead
_KEPT_REPORTS = 3
_TICKED_TAKES = 20  # the latest of each piece


def take_pages(take_index: TakeIndex) -> Blueprint:
    pages = Blueprint("takes", __name__, url_prefix="/takes")
    jobs: dict[Hashable, ReportJob] = {}
    lock = threading.Lock()

    def asked_job() -> "ReportJob":
        with host_extra():
            from leggio_host.studio.report_job import ReportJob  # noqa: PLC0415 - the studio starts without it

        takes = take_index.named(request.args.getlist("take"))
        against = take_index.named([name]) if (name := request.args.get("against")) else []
        files = [path for t in (*takes, *against) for path in (t.folder, t.keys, t.audio, t.score) if path]
        key = len(takes), tuple(files), stamp_of(*files)
        with lock:
            jobs[key] = jobs.pop(key) if key in jobs else ReportJob(takes, against)
            while len(jobs) > _KEPT_REPORTS:
                jobs.pop(next(iter(jobs))).abandon()
            return jobs[key]

    @pages.get("/")
    def listing() -> Response:
        pieces, faults = take_index.pieces()
        facts = {"pieces": pieces, "faults": faults, "folders": take_index.folders, "ticked_count": _TICKED_TAKES}
        return _page("takes.html", 200, **facts, clock=clock, counted=counted, take_name=take_name)

    @pages.get("/report")
    def report() -> Response:
        job = asked_job()
        if not (made := job.result(_WAIT_S)):
            return _page("waiting.html", 202, share=job.share)
        from leggio_host.report import page  # noqa: PLC0415

        asked = {"take": request.args.getlist("take"), "against": request.args.get("against")}
        saving = {kind: url_for(".saved", kind=kind, **asked) for kind in ("html", "csv")}  # type: ignore[arg-type]
        links = [("All takes", url_for(".listing")), ("Save", saving["html"]), ("CSV", saving["csv"])]
        policy = f"{page.content_policy()}; frame-ancestors 'none'"
        return Response(page.render(*made, links=links), headers={"Content-Security-Policy": policy})

    @pages.get("/report.<any(html, csv):kind>")
    def saved(kind: str) -> Response:
        made = asked_job().result(None)
        from leggio_host.report import page, table  # noqa: PLC0415

        assert made
        content = page.render(*made) if kind == "html" else table.csv_text(made[0]).encode(errors="replace")
        title = "".join(filter(str.isprintable, made[0].editions[0].score.title))
        return send_file(io.BytesIO(content), as_attachment=True, download_name=f"{title[:80]} report.{kind}")

    @pages.get("/<any(keys, audio):kind>")
    def original(kind: str) -> Response:
        (take,) = take_index.named([request.args.get("take", "")])
        if not (path := take.keys if kind == "keys" else take.audio) or not path.is_file():
            raise LeggioError(f"There is no such file in {take_name(take)}. Pull it again.")
        return send_file(path.open("rb"), as_attachment=True, download_name=take_name(take) + path.suffix)

    pages.register_error_handler(LeggioError, lambda error: _page("waiting.html", 400, fault=str(error)))
    return pages


def _page(template: str, status: int, **facts: object) -> Response:
    return Response(render_template(template, **facts).encode(errors="replace"), status)  # a name need not be text
