"""Prints what the stand shows, for people or as JSON lines."""

import json

import click

from leggio_display.view import Piece, View


class Reporter:
    """Call it with every view. It prints when the position changes, or with `turns_only` the page."""

    def __init__(self, *, as_json: bool, turns_only: bool = False) -> None:
        self._as_json, self._turns_only = as_json, turns_only
        self._piece: Piece | None = None
        self._printed: object = None

    def __call__(self, time_s: float, view: View) -> None:
        piece, position = view.piece, view.position
        if not piece or not position:
            return
        chord = None if position.chord is None else piece.score.chords[position.chord]
        now = position.page if self._turns_only else (position.page, position.chord, position.state)
        if piece is self._piece and now == self._printed:
            return
        if piece is not self._piece and not self._as_json:
            click.echo(piece.score.title)
        self._piece, self._printed = piece, now
        if self._as_json:
            row = {
                "time": round(time_s, 6),
                "page": position.page + 1,
                "chord_index": chord.written_index if chord else None,
                "chord": chord.symbol if chord else None,
                "state": position.state,
            }
            click.echo(json.dumps(row))
        else:
            detail = "" if self._turns_only else f"  {chord.symbol if chord else '':8}  {position.state}"
            click.echo(f"{time_s:7.1f} s  page {position.page + 1} of {piece.pages.count}{detail}")
