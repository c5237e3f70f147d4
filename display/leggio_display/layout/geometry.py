"""The measures of a screen, upright as the player sees it."""

from dataclasses import dataclass

ROTATIONS = (0, 90, 180, 270)


@dataclass(frozen=True, slots=True)
class Geometry:
    width_px: int = 800
    height_px: int = 480
    text_scale: float = 1.0  # of a chart's text and of notation
    taken_px: tuple[int, int] = (0, 0)  # from the right and the bottom of the body, by chord diagrams

    @property
    def unit_px(self) -> float:
        """A size of text that reads from a metre. Screens with more pixels are larger too, so it grows slowly."""
        return float(34 * (min(self.width_px, self.height_px) / 480) ** 0.6)

    @property
    def staff_space_px(self) -> float:
        """The least between two staff lines that reads well, which is about that of printed music."""
        return float(9 * (min(self.width_px, self.height_px) / 480) ** 0.33)

    @property
    def header_px(self) -> int:
        return round(1.5 * self.unit_px)

    @property
    def margin_px(self) -> int:
        return round(0.45 * self.unit_px)

    @property
    def line_px(self) -> int:
        return self.body_px[0] - 2 * self.margin_px

    def column_px(self, count: int) -> float:
        """The width of the text in each of so many columns."""
        return self.body_px[0] / count - 2 * self.margin_px

    @property
    def body_px(self) -> tuple[int, int]:
        return self.width_px - self.taken_px[0], self.height_px - self.header_px - self.taken_px[1]


def turned_size(size: tuple[int, int], degrees: int) -> tuple[int, int]:
    return (size[1], size[0]) if degrees % 180 else size


def upright_point(x: float, y: float, degrees: int) -> tuple[float, float]:
    """Where a point on a panel lies in a picture that was turned clockwise to fill it. All are 0 to 1."""
    return {0: (x, y), 90: (y, 1 - x), 180: (1 - x, 1 - y), 270: (1 - y, x)}[degrees]
