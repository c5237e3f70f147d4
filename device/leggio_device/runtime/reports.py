"""Prints what the stand shows, for people or as JSON lines."""

import json
from functools import partial

import click

from leggio_display.view import LaidOutPiece, MenuView, View


class Reporter:
    """Call it with every view. It prints when the position changes, or with `turns_only` the page."""

    def __init__(
        self, *, as_json: bool, turns_only: bool = False, to_errors: bool = False, names_choices: bool = False
    ) -> None:
        """With `names_choices`, it also prints a menu's present line, for a stand that has only a terminal."""
        self._names_choices = names_choices
        self._menu: MenuView | None = None
        self._as_json, self._turns_only, self._echo = as_json, turns_only, partial(click.echo, err=to_errors)
        self._piece: LaidOutPiece | None = None
        self._printed: object = None

    def __call__(self, time_s: float, view: View) -> None:
        if self._names_choices and view.menu != self._menu:
            self._menu = view.menu
            if view.menu:
                click.echo(f"{view.menu.title}  > {view.menu.labels[view.menu.selected]}", err=True)
        piece, position = view.piece, view.position
        if not piece or not position:
            return
        chord = None if position.chord is None else piece.score.chords[position.chord]
        now: object = (
            position.page if self._turns_only else (position.page, position.chord, position.quarter, position.state)
        )
        flags = {
            name: True for name, is_so in (("playing", view.is_playing), ("recording", view.is_recording)) if is_so
        }
        now = now, self._turns_only or flags
        if piece is self._piece and now == self._printed:
            return
        if piece is not self._piece and not self._as_json:
            self._echo(piece.score.title)
        self._piece, self._printed = piece, now
        row: dict[str, object] = {"time": round(time_s, 6), "page": position.page + 1}
        place = []
        if position.bar is not None and position.quarter is not None:
            row |= {"quarter": round(position.quarter, 6), "bar": position.bar + 1}
            place.append(f"bar {piece.score.bars[position.bar].label:4} quarter {position.quarter:<8.6g}")
        if chord:
            row |= {"chord_index": chord.written_index, "chord": chord.symbol}
            place.append(f"{chord.symbol:8}")
        if self._as_json:
            self._echo(json.dumps(row | {"state": position.state} | flags))
        else:
            detail = "" if self._turns_only else "  ".join(["", *place, position.state])
            self._echo(f"{time_s:7.1f} s  page {position.page + 1} of {piece.pages.count}{detail}")
