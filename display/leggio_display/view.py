"""The snapshot that the screen draws."""

from dataclasses import dataclass

from leggio.follow.paging.position import Position
from leggio.score.model import Score
from leggio.score.pages import Pages
from leggio.score.parts import PartChoice, choose_part
from leggio.score.shapes import Fretted
from leggio.score.sheet import Chart, Notation, PageImages
from leggio_display.engraving.cache import engrave
from leggio_display.layout.diagram_strip import DiagramStrip, lay_out_diagrams
from leggio_display.layout.geometry import Geometry
from leggio_display.layout.picture_layout import PictureLayout
from leggio_display.layout.sheet_layout import SheetLayout


@dataclass(frozen=True, eq=False, slots=True)
class LaidOutPiece:
    """One part of a score as it lies on one stand."""

    score: Score
    part: PartChoice
    layout: SheetLayout
    diagrams: DiagramStrip | None = None

    @property
    def pages(self) -> Pages:
        return self.layout.pages


@dataclass(frozen=True, slots=True)
class Stretch:
    """Of the music, to be marked on it."""

    places: range  # bars in notation, and chords in a chart
    lines: range


@dataclass(frozen=True, slots=True)
class PedalHints:
    """What the pedals do, in a word or two each, while they do not turn pages."""

    back: str
    forward: str
    both: str
    hold: str = ""  # either pedal, held down


@dataclass(frozen=True, slots=True)
class SetView:
    number: int  # of this piece, from 1
    count: int
    next_title: str  # empty for the last


@dataclass(frozen=True, slots=True)
class MenuView:
    title: str
    labels: tuple[str, ...]
    selected: int


@dataclass(frozen=True, slots=True)
class DialView:
    """One large reading, as of the tuner or the metronome."""

    title: str
    reading: str
    detail: str
    has_scale: bool = False
    needle: float | None = None  # from -1 to 1


@dataclass(frozen=True, slots=True)
class CheckRow:
    name: str
    is_ok: bool
    text: str
    levels: tuple[float, ...] = ()


@dataclass(frozen=True, slots=True)
class CheckView:
    rows: tuple[CheckRow, ...]
    last_press: str
    hint: str


@dataclass(frozen=True, slots=True)
class View:
    piece: LaidOutPiece | None = None
    position: Position | None = None
    levels: tuple[float, ...] = ()  # 0 to 1 for each input channel; empty when nothing is connected
    notice: str = ""
    menu: MenuView | None = None
    is_dark: bool = False
    dial: DialView | None = None
    systems: tuple[int | None, ...] = ()  # what each slot of the screen shows, from the top
    reminders: tuple[str, ...] = ()  # of what is switched on, such as a loop
    can_listen: bool = True
    is_playing: bool = False
    is_recording: bool = False
    pedals: PedalHints | None = None
    loop: Stretch | None = None
    chosen: Stretch | None = None
    prompt: str = ""  # while a place is being chosen on the music, it stands in the header
    count: int | None = None  # the beat of a count-in
    in_set: SetView | None = None
    check: CheckView | None = None  # it covers everything else


def lay_out(
    score: Score,
    geometry: Geometry,
    part: PartChoice | None = None,
    *,
    with_pictures: bool = True,
    diagrams: Fretted | None = None,
) -> LaidOutPiece:
    part = part or choose_part(score)
    strip = lay_out_diagrams(score, diagrams, geometry) if diagrams and shows_chords(score, part) else None
    geometry = strip.rest if strip else geometry
    layout: SheetLayout
    match score.sheet:
        case Chart() as chart:
            from leggio_display.layout.chart_layout import ChartLayout  # noqa: PLC0415 - only charts need the fonts

            layout = ChartLayout(score, chart, geometry)
        case Notation() as notation:
            layout = engrave(score, notation, part, geometry, with_pictures=with_pictures)
        case PageImages() as pictures:
            layout = PictureLayout(score, pictures)
    return LaidOutPiece(score, part, layout, strip)


def shows_chords(score: Score, part: PartChoice) -> bool:
    """Whether the stand itself sets this part's chord names, and so can make room for their diagrams."""
    sheet = score.sheet
    return bool(score.chords) and sheet.is_scalable and sheet.chord_part in (*part.indices, *part.printed_parts)
