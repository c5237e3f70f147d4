"""Finds the takes that a report is asked for: files, the stand's takes, and folders of either."""

import filecmp
import os
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from leggio.base.errors import BadFileError, LeggioError
from leggio.base.file_kinds import RECORDING_SUFFIXES
from leggio.base.file_names import portable_name
from leggio.base.files import visible_entries
from leggio.formats.load import MIDI_SUFFIXES, load_score
from leggio.library.editions import score_files
from leggio.library.performances import played_files
from leggio.library.piece_keys import as_played
from leggio.library.places import LAYERS_SUFFIX
from leggio.library.takes import Take, find_takes, is_take, read_take
from leggio.score.key_names import KeyNames
from leggio.score.model import Score
from leggio.score.parts import choose_part
from leggio_host.report.counterparts import shared_share
from leggio_host.text.wording import clock, take_name

_TAKE_SUFFIXES = (*MIDI_SUFFIXES, *RECORDING_SUFFIXES)
_SAME_PIECE_SHARE = 0.5
_MOST_DROPOUTS = 5


class Source(NamedTuple):
    name: str
    score: Score  # the edition that it was played from, in the key in which it was played
    paths: tuple[Path, ...]  # a take of the stand may have both keys and a recording
    room: str = ""
    shown_part: str = ""  # the one that was open on the stand
    remarks: tuple[str, ...] = ()
    is_other_edition: bool = False


class Unusable(NamedTuple):
    name: str
    error: BadFileError


class Piece:
    """A score, and the other editions of it that takes were played from."""

    def __init__(self, path: Path) -> None:
        self.score = load_score(path)
        if not any(printed.chord for printed in self.score.chords) and not any(p.notes for p in self.score.parts):
            cause = "it has neither notes nor chords to compare a take with"
            raise BadFileError(path, cause, "Use MusicXML, MIDI or a chord chart")
        self._home = score_files(path)[0]
        self._editions: dict[str, Score | None] = {}
        self._transposed: dict[tuple[int, str, str], Score] = {}

    def sources(self, paths: Sequence[Path]) -> list[Source | Unusable]:
        """In the order given. Those in one folder come room by room, in the order in which they were played."""
        found = [each for path in paths for each in self._found_at(path)]
        found = list({_identity(each): each for each in found}.values())
        rooms = _rooms([each for each in found if isinstance(each, Take)])
        names = _short_names([each for each in found if isinstance(each, Path)])
        sources: list[Source | Unusable] = []
        for each in found:
            if isinstance(each, Take):
                sources.append(self._source_of(each, rooms[each.folder]))
            else:
                sources.append(Source(names[each], self.score, (each,)) if isinstance(each, Path) else each)
        return sources

    def _found_at(self, path: Path) -> Iterator[Take | Path | Unusable]:
        if is_take(path):
            yield self._named_take(path.resolve())
        elif os.path.isdir(path):  # noqa: PTH112 - Path's raises without permission
            remedy = "Name its takes, or the folder that they were pulled into"
            error = BadFileError(path, f"it has no take of {self.score.title}", remedy)
            yield from self._takes_under(path) or self._files_in(path) or [Unusable(path.name, error)]
        else:
            yield path

    def _named_take(self, folder: Path) -> Take | Unusable:
        try:
            take = read_take(folder)
        except BadFileError as error:
            return Unusable(f"take {folder.name.lstrip('0')}", error)
        if take.score and not self._is_played_in(take):
            cause = f"it is a take of {take.facts.title} ({take.score.name}), which is another piece"
            return Unusable(take_name(take), BadFileError(folder, cause, "Name that score instead"))
        return take

    def _takes_under(self, folder: Path) -> list[Take | Path | Unusable]:
        faults: list[BadFileError] = []
        takes = [take for take in find_takes(folder.resolve(), faults.append) if self._is_played_in(take)]
        rooms = _rooms(takes)
        found: list[Take | Path | Unusable] = [*sorted(takes, key=lambda t: (rooms[t.folder], t.facts.number))]
        for error in faults:
            damaged = Path(error.path).parent
            if self._is_named_by(layers := damaged.parent.parent) or any(take.layers == layers for take in takes):
                found.append(Unusable(f"take {damaged.name.lstrip('0')}", error))
        return found

    def _files_in(self, folder: Path) -> list[Take | Path | Unusable]:
        try:
            files = [path for path in visible_entries(folder) if path.suffix.lower() in _TAKE_SUFFIXES]
        except BadFileError as error:
            return [Unusable(folder.name, error)]
        return [path for path in files if path.resolve() != self._home.resolve()]

    def _is_named_by(self, layers: Path) -> bool:
        return _plain(layers.name) == _plain(self._home.name + LAYERS_SUFFIX)

    def _is_played_in(self, take: Take) -> bool:
        """Two pieces may share a title or a file's name, and either may have been changed since."""
        if not take.score:
            return False
        signs = [self._is_named_by(take.layers), _plain(take.facts.title) == _plain(self.score.title)]
        with suppress(OSError):
            if all(signs) or filecmp.cmp(take.score, self._home, shallow=False):
                return True
        if not any(signs):
            return False
        edition = self._edition(take)
        return not edition or edition is self.score or shared_share(edition, self.score) >= _SAME_PIECE_SHARE

    def _edition(self, take: Take) -> Score | None:
        """Equal editions are one object. None if the copy cannot be read."""
        if take.score and not self._editions.get(take.facts.score):
            with suppress(LeggioError):
                edition = load_score(take.score)
                self._editions[take.facts.score] = self.score if edition == self.score else edition
        return self._editions.get(take.facts.score)

    def _source_of(self, take: Take, room: str) -> Source | Unusable:
        name = f"{room}, {take_name(take)}" if room else take_name(take)
        try:
            paths, played = played_files(take), self._as_played(take)
        except BadFileError as error:
            return Unusable(name, error)
        edition, remarks = self._edition(take), list(_mishaps(take))
        if take.score and not edition:
            remarks.append("Its own copy of the score cannot be read, so it is compared with the score as it is now.")
        elif edition and _music(edition) != _music(self.score):
            remarks.append("The score has changed since. It is shown as it was when this was played.")
        if summary := KeyNames.of(played, choose_part(played)).summary:
            remarks.append(f"It is shown as the stand had it: {summary[0].lower()}{summary[1:]}.")
        name, is_other_edition = f"{name} ★" if take.is_starred else name, edition not in (None, self.score)
        return Source(name, played, paths, room, take.facts.part, (*remarks,), is_other_edition)

    def _as_played(self, take: Take) -> Score:
        """Takes of one edition in one key share an object."""
        edition = self._edition(take) or self.score
        if (key := (id(edition), take.facts.key, take.facts.part)) not in self._transposed:
            self._transposed[key] = as_played(edition, take)
        return self._transposed[key]


def _identity(found: Take | Path | Unusable) -> str:
    path = found.folder if isinstance(found, Take) else found.error.path if isinstance(found, Unusable) else found
    return os.path.realpath(path)


def _plain(name: str) -> str:
    return unicodedata.normalize("NFC", portable_name(name)).casefold()


def _music(score: Score) -> tuple[object, ...]:
    return score.bars, score.parts, score.chords


def _rooms(takes: Sequence[Take]) -> dict[Path, str]:
    """By each take's folder, what tells its library from the others'. Empty if all are in one."""
    homes = {take.folder: take.layers.parent.parts for take in takes}
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, zip(*homes.values(), strict=False))))
    return {folder: "/".join(home[shared:]) for folder, home in homes.items()}


def _short_names(paths: Sequence[Path]) -> dict[Path, str]:
    """With its folder where the file's own name is not enough."""
    names = [path.name for path in paths]
    return {p: f"{p.absolute().parent.name}/{p.name}" if names.count(p.name) > 1 else p.name for p in paths}


def _mishaps(take: Take) -> Iterator[str]:
    if take.facts.is_recovered:
        yield "The stand was switched off during this take. What it had recorded was kept."
    if dropouts := take.facts.dropouts:
        times = [clock(dropout.time_s) for dropout in dropouts[:_MOST_DROPOUTS]]
        if len(dropouts) > _MOST_DROPOUTS:
            times.append("…")
        yield f"The recording dropped out at {', '.join(times)}, so a fault there may not be the player's."
