"""Pictures of pages, each of which fills the screen."""

from leggio.score.model import Score
from leggio.score.pages import paginate
from leggio.score.sheet import PageImages
from leggio_display.layout.sheet_layout import SheetLayout


class PictureLayout(SheetLayout):
    can_mark_position = False  # nothing says where a chord is in a picture

    def __init__(self, score: Score, sheet: PageImages) -> None:
        super().__init__(paginate(score))
        self.paths = sheet.paths
