"""`leggio studio`"""

import logging
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlencode

import click

from leggio.base.extras import host_extra
from leggio.base.files import visible_entries
from leggio.cli import ANY_PATH
from leggio_host.commands.options import library_option, soundfont_option


@click.command()
@click.argument("path", metavar="[SCORE]", type=ANY_PATH, required=False)
@library_option
@click.option(
    "--takes",
    "take_folders",
    type=ANY_PATH,
    metavar="FOLDER",
    multiple=True,
    help="A folder that takes were pulled into. The library's own are always listed.",
)
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="By default, any that is free.")
@click.option("--browser/--no-browser", default=True, help="Open the page, or only print its address.")
@soundfont_option
def studio(
    path: Path | None, library: Path, take_folders: tuple[Path, ...], port: int, browser: bool, soundfont: Path | None
) -> None:
    """Mark phrases on the staff and hear them, and look through takes, in the browser.

    A score is copied into the library. Ctrl+C stops it.

    Example: leggio studio largo.musicxml
    """
    with host_extra():
        from leggio_host.studio.app import make_app  # noqa: PLC0415 - Flask loads only for the studio
        from leggio_host.studio.collection import Collection  # noqa: PLC0415
        from leggio_host.studio.serving import listen  # noqa: PLC0415

    for folder in take_folders:
        visible_entries(folder)  # which says what is wrong with it
    collection = Collection(library)
    opening = "takes/" if take_folders else ""
    if path:
        opening = f"?{urlencode({'piece': collection.adopt(path)})}"
    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    server = listen(make_app(collection, soundfont, take_folders), port)
    address = f"http://127.0.0.1:{server.port}/{opening}"
    click.echo(f"The studio is at {address}")
    if browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    with suppress(KeyboardInterrupt):
        server.serve_forever()
