"""Serves on loopback, and only to the studio's own page."""

import socket

from flask import Flask, Response, abort, request
from werkzeug.serving import BaseWSGIServer, make_server

from leggio.base.errors import LeggioError

_HEADERS = {
    # Verovio's pictures carry their own styles and fonts.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; font-src data:; "
    "img-src 'self' data:; media-src blob:; frame-ancestors 'none'; base-uri 'none'; form-action 'self'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def listen(app: Flask, port: int) -> BaseWSGIServer:
    try:
        with socket.create_server(("127.0.0.1", port)) as bound:  # Werkzeug would exit if the port were taken
            return make_server("127.0.0.1", bound.getsockname()[1], app, threaded=True, fd=bound.fileno())
    except OSError as error:
        raise LeggioError(f"Port {port} cannot be used ({error.strerror}). Choose another, or leave it out.") from error


def keep_to_own_origin(app: Flask) -> None:
    @app.before_request
    def check() -> None:
        """Host defeats a name that was rebound to loopback, and Origin a page of another site."""
        port = request.environ["SERVER_PORT"]
        hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}
        host, origin = request.headers.get("Host"), request.headers.get("Origin")
        is_foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site") and request.path != "/"
        if host not in hosts or origin not in (None, f"http://{host}") or is_foreign:
            abort(403, f"The studio answers only its own page. Open http://127.0.0.1:{port}/")

    @app.after_request
    def restrict(response: Response) -> Response:
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)  # a report brings a policy of its own
        return response
