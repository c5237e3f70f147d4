"""`leggio convert`"""

import io
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import NamedTuple

import click
import mido
from lxml import etree

from leggio.align.take import analyse_take, notes_of
from leggio.base.atomic import refuse_to_overwrite
from leggio.base.errors import BadFileError, LeggioError
from leggio.base.file_kinds import ABC, GUITAR_PRO, MIDI, MUSESCORE, Family, kind_of
from leggio.base.song_paths import split_song_path
from leggio.cli import ANY_PATH, report_warnings
from leggio.crestmuse.apex import read_apexes, write_apexes
from leggio.crestmuse.document import reading, version_of
from leggio.crestmuse.pointers import load_target, target_path
from leggio.crestmuse.songs import SONG_TAGS, Song, read_song
from leggio.expression.interpretation import Interpretation
from leggio.expression.markings import find_marking
from leggio.expression.phrasing import Phrasing
from leggio.expression.shaping import Loudness, Shaping
from leggio.formats.load import load_score
from leggio.formats.midi.reader import parse_midi, performance_in
from leggio.formats.safe_xml import Element, read_xml
from leggio.library.analysis import require_notes
from leggio.library.interpretations import library_markings
from leggio.library.performances import is_xml
from leggio.playback.export import write_midi
from leggio.playback.rendering import render
from leggio.score.model import Score
from leggio.score.parts import choose_part
from leggio_host.commands.options import library_option, part_option
from leggio_host.keeping import SavedInterpretation
from leggio_host.outputs import APEX, DEVIATION, FORMATS, MIDI_XML, Output
from leggio_host.progress import showing_progress
from leggio_host.text.wording import counted

_APEX_TAG = "music-apex"
_SCORE_TAGS = ("score-partwise", "score-timewise")
_KNOWN = "Convert MIDI, MusicXML, DeviationInstanceXML, SCCXML, MIDI XML or MusicApexXML"


@click.command()
@click.argument("path", metavar="IN", type=ANY_PATH)
@click.argument("output_path", metavar="[OUT]", type=ANY_PATH, required=False)
@click.option("--to", "wanted", type=click.Choice(FORMATS), help="The format of OUT. By default, its name says.")
@click.option(
    "--score",
    "score_path",
    type=ANY_PATH,
    metavar="SCORE",
    help="What a performance is aligned to for a deviation file, or what IN points at if that has moved.",
)
@click.option(
    "--into", "piece", type=ANY_PATH, metavar="SCORE", help="Add IN's phrases to this piece's interpretation."
)
@click.option("--marking", default="cantabile", show_default=True, help="For phrases that come without one.")
@click.option(
    "--written-pitch", is_flag=True, help="Play a deviation file untransposed, as the CrestMuse Toolkit does."
)
@part_option
@library_option
def convert(
    path: Path,
    output_path: Path | None,
    wanted: str | None,
    score_path: Path | None,
    piece: Path | None,
    marking: str,
    written_pitch: bool,
    part: str | None,
    library: Path,
) -> None:
    """Convert between MIDI and the CrestMuseXML formats, or from notation to any of them.

    The name of OUT says what to write: .mid, .deviation.xml, .scc.xml, .midi.xml or .apex.xml. A score is never
    changed.

    Example: leggio convert take.xml back.mid
    """
    if not output_path and not piece:
        raise click.UsageError("Name the file to write, or for MusicApexXML the piece to put it --into.")
    original = _Original(path, _root_of(path), score_path, library, marking, part)
    output = output_path and _output(output_path, wanted, original, piece)
    if piece:
        _import_phrases(original, piece)
    if output and output.format == APEX:
        phrased = original.phrased(is_proposing=True)
        refuse_to_overwrite(output.path, phrased.score_path)
        output.tell(write_apexes(output.path, phrased.phrasing, phrased.interpretation, phrased.score_path))
    elif output:
        _write_song(output, path, original.song(written_pitch), score_path)


def _root_of(path: Path) -> Element | None:
    """None for MIDI."""
    if split_song_path(path) or (kind := kind_of(path)) in (MUSESCORE, GUITAR_PRO, ABC):
        return etree.Element(_SCORE_TAGS[0])  # which is what `load_score` makes of it
    if kind is MIDI:
        return None
    if kind and kind.family is Family.RECORDING:
        raise BadFileError(path, f"it is {kind.name}", "`leggio align -o` turns a recording into notes")
    if not is_xml(path):
        cause = f"it is {kind.name}, which cannot be converted" if kind else "it is neither MIDI nor XML"
        raise BadFileError(path, cause, _KNOWN)
    root = read_xml(path)
    if root.tag not in (*SONG_TAGS, *_SCORE_TAGS, _APEX_TAG):
        raise BadFileError(path, f"it is XML of another kind (it holds <{root.tag}>)", _KNOWN)
    return root


class _Phrased(NamedTuple):
    phrasing: Phrasing
    interpretation: Interpretation
    score_path: Path


@dataclass(frozen=True, slots=True)
class _Original:
    path: Path
    root: Element | None
    score_path: Path | None
    library: Path
    marking: str
    part: str | None

    @property
    def tag(self) -> str:
        return "" if self.root is None else str(self.root.tag)

    def song(self, at_written_pitch: bool) -> Song:
        if self.root is None:
            return Song(parse_midi(self.path))
        if self.tag in SONG_TAGS:
            return read_song(self.path, self.root, self.score_path, at_written_pitch=at_written_pitch)
        phrasing, interpretation, score_path = self.phrased(is_proposing=False)
        if not phrasing.sequence.tones:
            raise BadFileError(score_path, "it has only slashes, cues or rests", "Convert a score with notes to play")
        shaping = Shaping(phrasing.sequence, phrasing.plan(interpretation))
        write_midi(
            file := io.BytesIO(),
            phrasing.score.title,
            phrasing.sequence,
            render(phrasing.sequence, shaping, Loudness.AUTO),
        )
        return Song(mido.MidiFile(file=io.BytesIO(file.getvalue())), score_path)

    def phrased(self, *, is_proposing: bool) -> _Phrased:
        """With `is_proposing`, a score comes with its saved phrases or, if it has none, with proposed ones."""
        if self.root is not None and self.tag == _APEX_TAG:
            score_path = self.score_path or target_path(self.path, self.root)
            score, interpretation = self.phrases_of(score_path)
        elif self.tag in SONG_TAGS:
            raise BadFileError(self.path, "it is a performance, and has no phrases", "Convert its score instead")
        else:
            score_path, score, interpretation = self.path, load_score(self.path), Interpretation()
            if is_proposing:
                saved = SavedInterpretation(self.path, self.library).present
                interpretation = saved if saved.phrases else Interpretation(proposes=True)
        lead = self.part or next((phrase.part for phrase in interpretation.phrases), None)
        try:
            phrasing = Phrasing(score, choose_part(score, lead).index, library_markings(self.library))
        except LeggioError as error:
            raise BadFileError.about(score_path, error) from error
        report_warnings(score_path, [*score.warnings, *phrasing.warnings(interpretation)])
        return _Phrased(phrasing, interpretation, score_path)

    def phrases_of(self, score_path: Path) -> tuple[Score, Interpretation]:
        if self.root is None or self.tag != _APEX_TAG:
            raise BadFileError(self.path, "it is not MusicApexXML, so it has no phrases", "Leave out --into")
        version_of(self.path, self.root)
        pointers = load_target(score_path)
        with reading(self.path):
            phrases = read_apexes(self.root, pointers, find_marking(library_markings(self.library), self.marking))
        report_warnings(self.path, pointers.warnings)
        return pointers.score, reduce(Interpretation.with_phrase, phrases, Interpretation())


def _output(path: Path, wanted: str | None, original: _Original, piece: Path | None) -> Output:
    inputs = original.path, original.score_path, piece
    if wanted:
        return Output(path, wanted).checked(inputs)
    has_score = original.score_path or original.tag not in ("", "scc", "MIDIFile")
    return Output.named(path, FORMATS, inputs, plain_xml=DEVIATION if has_score else MIDI_XML)


def _write_song(output: Output, path: Path, song: Song, score_path: Path | None) -> None:
    report_warnings(path, song.warnings)
    refuse_to_overwrite(output.path, song.score_path)
    if output.format != DEVIATION:
        output.write_song(song.midi)
        return
    if not (score_path := score_path or song.score_path):
        raise BadFileError(path, "a deviation file of it needs the score that it plays", "Name that with --score")
    score, keys = load_score(score_path), performance_in(path, song.midi)
    require_notes(score, score_path)
    with showing_progress("Aligning") as progress:
        take = notes_of(analyse_take(score, path, keys, progress=progress), path)
    output.write_take(take, score_path)


def _import_phrases(original: _Original, piece: Path) -> None:
    """The file's pointers are followed in the score that it names, if that is at hand: a copy may number bars anew."""
    saved, score = SavedInterpretation(piece, original.library), load_score(piece)
    try:
        pointed_at = original.score_path or (
            piece if original.root is None else target_path(original.path, original.root)
        )
    except BadFileError:
        pointed_at = piece
    _, found = original.phrases_of(pointed_at)
    try:
        phrasing = Phrasing(score, choose_part(score).index)
    except LeggioError as error:
        raise BadFileError.about(piece, error) from error
    if not (fitting := [phrase for phrase in found.phrases if phrasing.fits(phrase)]):
        raise BadFileError(
            original.path, f"it has no phrase that fits {piece}", "Check that it was made for this score"
        )
    report_warnings(original.path, phrasing.warnings(found))
    saved.add_phrases(fitting)
    click.echo(f"Added {counted(len(fitting), 'phrase')} to the interpretation in {saved.layers}.", err=True)
