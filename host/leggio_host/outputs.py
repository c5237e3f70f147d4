"""The files that `align`, `norm` and `convert` write: which format a name asks for, and the writing."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import click
import mido

from leggio.align.notes.attempt import NoteTake
from leggio.base.atomic import refuse_to_overwrite, write_output
from leggio.base.errors import BadFileError
from leggio.crestmuse.deviation_writer import write_deviation
from leggio.crestmuse.document import refuse_to_replace_score, write_document
from leggio.crestmuse.midi_xml import midi_xml_of
from leggio.crestmuse.scc import scc_of
from leggio.formats.midi.timed_song import TimedSong
from leggio.formats.midi.writer import song_bytes
from leggio_host.output_paths import names_of, needs_no_ending

MIDI, DEVIATION, SCC, MIDI_XML, APEX = FORMATS = "midi", "deviation", "scc", "midi-xml", "apex"
# For each, its name for people, its usual ending, and the endings that ask for it.
_NAMES = {
    MIDI: ("MIDI", ".mid", r"\.midi?"),
    DEVIATION: ("DeviationInstanceXML", ".deviation.xml", r"\.dev(iation)?\.xml(\.gz)?"),
    SCC: ("SCCXML", ".scc.xml", r"(\.scc|[._]scc\.xml|\.sccxml)(\.gz)?"),
    MIDI_XML: ("MIDI XML", ".midi.xml", r"\.midi?\.?xml(\.gz)?"),
    APEX: ("MusicApexXML", ".apex.xml", r"\.apex\.xml(\.gz)?"),
}


@dataclass(frozen=True, slots=True)
class Output:
    path: Path
    format: str

    @classmethod
    def named(
        cls, path: Path, formats: Sequence[str], inputs: Iterable[Path | None], plain_xml: str | None = DEVIATION
    ) -> "Output":
        """Checked before the long work, and not after it. `plain_xml` is the format of a name in .xml alone."""
        meant = next(filter(None, (_format_named(name, plain_xml) for name in names_of(path))), None)
        meant = meant or (formats[0] if needs_no_ending(path) else None)
        if not meant or meant not in formats:
            endings = " or ".join(".xml" if each == plain_xml else _NAMES[each][1] for each in formats)
            raise BadFileError(path, "its name does not ask for a format that can be written", f"End it in {endings}")
        return cls(path, meant).checked(inputs)

    def checked(self, inputs: Iterable[Path | None]) -> "Output":
        refuse_to_overwrite(self.path, *inputs)
        if not os.path.isdir(self.path.parent):  # noqa: PTH112 - Path's raises without permission
            raise BadFileError(self.path, "its folder does not exist", "Make the folder, or choose another")
        refuse_to_replace_score(self.path)
        return self

    def write_take(self, take: NoteTake, score_path: Path) -> None:
        if self.format == DEVIATION:
            self.tell(write_deviation(self.path, take.performance, take.alignment, score_path))
        else:
            self.write_song(TimedSong.of(take.performance, take.alignment.score.title).as_midi())

    def write_song(self, song: mido.MidiFile) -> None:
        if self.format == MIDI:
            write_output(self.path, song_bytes(song))
        else:
            write_document(self.path, scc_of(song) if self.format == SCC else midi_xml_of(song))
        self.tell()

    def tell(self, copy: Path | None = None) -> None:
        place = "beside it" if copy and copy.parent == self.path.parent else "in this folder"
        beside = f", and {place} the score that it points at, {copy.name}" if copy else ""
        click.echo(f"Wrote {self.path} as {_NAMES[self.format][0]}{beside}.", err=True)


def _format_named(name: str, plain_xml: str | None) -> str | None:
    meant = next((each for each in FORMATS if re.search(f"{_NAMES[each][2]}$", name)), None)
    return meant or (plain_xml if name.endswith((".xml", ".xml.gz")) else None)
