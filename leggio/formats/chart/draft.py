"""A chart while it is being read: its lines so far, and the settings in force."""

import re
from dataclasses import dataclass, field, replace

from leggio.formats.chart.headers import fret_in
from leggio.formats.chart.vocabulary import Vocabulary
from leggio.score.metre import Metre
from leggio.score.model import Bar
from leggio.score.shapes import DefinedShape
from leggio.score.sheet import LineKind

MOST_LINES = 20_000


@dataclass(frozen=True, slots=True)
class Setting:
    """What the directives so far mean for the chords that follow."""

    capo: int = 0
    semitones: int = 0
    use_flats: bool = False
    key: str = ""


@dataclass(eq=False, slots=True)
class DraftSegment:
    words: str = ""
    symbol: str = ""
    remark: str = ""
    repeats: "DraftSegment | None" = None  # the written chord that an implied one stands for

    def implied(self, words: str = "", remark: str = "") -> "DraftSegment":
        return DraftSegment(words, self.symbol, remark, self.repeats or self)


@dataclass(slots=True)
class DraftBar:
    bar: Bar
    opening: str
    cells: list[list[DraftSegment]]
    closing: str = ""


@dataclass(slots=True)
class DraftLine:
    kind: LineKind
    segments: list[DraftSegment] = field(default_factory=list)
    bars: list[DraftBar] = field(default_factory=list)
    setting: Setting = field(default_factory=Setting)
    starts_stanza: bool = False
    starts_page: bool = False
    starts_column: bool = False
    in_chorus: bool = False
    follows_gap: bool = False  # an empty line, even under a heading

    @property
    def words(self) -> str:
        return "".join(segment.words for segment in self.segments)

    @property
    def chords(self) -> list[DraftSegment]:
        in_bars = (segment for bar in self.bars for cell in bar.cells for segment in cell)
        return [segment for segment in (*in_bars, *self.segments) if segment.symbol]


@dataclass
class ChartDraft:
    lines: list[DraftLine] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    line_number: int = 0
    metadata: dict[str, str] = field(default_factory=dict)  # the first value given for each name
    setting: Setting = field(default_factory=Setting)
    time: tuple[int, int] | None = None
    tempo_bpm: float | None = None
    in_chorus: bool = False
    next_starts_stanza: bool = False
    next_starts_page: bool = False
    next_starts_column: bool = False
    column_count: int | None = None  # the most that it asks for anywhere
    shapes: list[DefinedShape] = field(default_factory=list)
    vocabulary: Vocabulary = field(default_factory=Vocabulary)
    has_chords: bool = False
    opens_with_fact: bool = False  # such as `Capo 3`, in plain text
    sounds_as_written: bool = False  # whatever the capo

    def warn(self, message: str) -> None:
        self.warnings.append(f"line {self.line_number}: {message}")

    def add(self, line: DraftLine) -> None:
        line.setting, line.in_chorus = self.setting, self.in_chorus
        follows_heading = bool(self.lines) and self.lines[-1].kind is LineKind.HEADING
        line.starts_stanza = line.kind is LineKind.HEADING or (self.next_starts_stanza and not follows_heading)
        line.starts_page = self.next_starts_page and bool(self.lines)
        line.starts_column = self.next_starts_column
        line.follows_gap = self.next_starts_stanza
        self.next_starts_stanza = self.next_starts_page = self.next_starts_column = False
        self.has_chords = self.has_chords or bool(line.chords)
        self.lines.append(line)

    def add_text(self, kind: LineKind, text: str) -> None:
        self.add(DraftLine(kind, [DraftSegment(text)]))

    def set_metadata(self, name: str, value: str) -> None:
        if not value:
            return
        if name == "capo":
            self._set_capo(value)
        elif name == "tempo":
            self._set_tempo(value)
        elif name == "time":
            self._set_time(value)
        elif name == "key":
            value = re.sub(r"[\[\]]", "", value).strip()
            self.setting = replace(self.setting, key=value)
        self.metadata.setdefault(name, value)

    def set_columns(self, value: str) -> None:
        if number := re.match(r"[1-9]\d?\b", value):
            self.column_count = max(self.column_count or 1, int(number[0]))

    def set_stated_fact(self, name: str, value: str) -> None:
        """Plain text is looser than a directive: above the song, a second capo is only an alternative."""
        self.opens_with_fact |= not self.lines
        if name != "capo" or name not in self.metadata or self.has_chords:
            self.set_metadata(name, value)

    @property
    def bar_quarters(self) -> float:
        return Metre.of(self.time).bar_quarters

    @property
    def tempo_qpm(self) -> float | None:
        """The beat of a tempo mark is the time signature's: dotted in 6/8, a half note in 2/2."""
        return self.tempo_bpm and self.tempo_bpm * Metre.of(self.time).beat_quarters

    def _set_capo(self, value: str) -> None:
        fret = fret_in(value)
        if fret is None or abs(fret) > 24:
            self.warn(f"the capo '{value}' is not a fret number, so it is ignored")
        else:
            self.setting = replace(self.setting, capo=fret)

    def _set_tempo(self, value: str) -> None:
        number = re.search(r"-?\d+([.,]\d+)?", value.rpartition("=")[2])
        if number and 15 <= (tempo_bpm := float(number[0].replace(",", "."))) <= 500:
            self.tempo_bpm = tempo_bpm
        else:
            self.warn(f"the tempo '{value}' is not a number from 15 to 500, so it is ignored")

    def _set_time(self, value: str) -> None:
        fraction = {"C": "4/4", "C|": "2/2", "¢": "2/2"}.get(value, value)
        if match := re.fullmatch(r"([1-9]\d?)\s*/\s*(1|2|4|8|16|32)", fraction):
            self.time = int(match[1]), int(match[2])
        else:
            self.warn(f"the time '{value}' is not written like 3/4, so it is ignored")
