"""A framed plot with ticks, drawn on a canvas in the data's own coordinates."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from rich.cells import cell_len
from textual.strip import Strip
from textual_hires_canvas import Canvas

from shockbook_tui.widgets.charts.axes import Axis

Floats = NDArray[np.float64]
Limits = tuple[tuple[float, float], tuple[float, float]]
"""From left to right, and from bottom to top."""


class Plot(Canvas):
    """Call `frame` first, and then draw. Whatever falls outside the frame is left out."""

    def render_line(self, y: int) -> Strip:
        """Before its first painting a canvas gives lines with no style, on which NO_COLOR's filter fails."""
        return super().render_line(y).apply_style(self.rich_style)

    def frame(self, limits: Limits, x: Axis, y: Axis, faint: str, muted: str) -> bool:
        """Start again, with only the axes. False if there is no room inside them."""
        self.reset(self.size)
        (left, right), upright = limits[0], y.ticks(*limits[1])
        margin = max(map(cell_len, upright.values()), default=1) + 1
        self.corner, self.inside = (margin + 1, 1), (self.size.width - margin - 2, self.size.height - 3)
        if min(self.inside) < 2:
            return False
        # A label is centred on its tick, and one cut short at the edge would read as another number.
        along, per_cell = x.ticks(left, right), (right - left) / self.inside[0]
        overhang = max(
            (tick + per_cell * cell_len(label) / 2 for tick, label in along.items()), default=right
        )
        self.limits = (left, max(right, overhang)), limits[1]
        end, foot = self.size.width - 1, self.size.height - 2
        self.draw_rectangle_box(margin, 0, end, foot, thickness=1, style=faint)
        for column, row, corner in ((margin, 0, "╭"), (end, 0, "╮"), (margin, foot, "╰"), (end, foot, "╯")):
            self.set_pixel(column, row, corner, faint)
        for row, label in zip(self._rows(np.array(list(upright))), upright.values(), strict=True):
            self._write(margin - 1 - cell_len(label), int(row), label, muted)
        taken = 0
        for column, label in zip(self._columns(np.array(list(along))), along.values(), strict=True):
            if (start := int(column) - cell_len(label) // 2) >= taken and start + cell_len(label) <= end + 1:
                self._write(start, foot + 1, label, muted)
                taken = start + cell_len(label) + 1
        return True

    def _columns(self, x: Floats) -> Floats:
        left, right = self.limits[0]
        return self.corner[0] + (x - left) / (right - left) * self.inside[0]

    def _rows(self, y: Floats) -> Floats:
        bottom, top = self.limits[1]
        return self.corner[1] + (top - y) / (top - bottom) * self.inside[1]

    def _write(self, column: int, row: int, text: str, colour: str) -> None:
        """The canvas's own `write_text` would read markup."""
        for character in text:
            for part in [character, ""][: cell_len(character)]:
                self.set_pixel(column, row, part, colour)
                column += 1

    def points(self, x: Floats, y: Floats, marker: str, colour: str) -> None:
        places = np.column_stack([self._columns(x), self._rows(y)])
        within = ((places >= self.corner) & (places < np.add(self.corner, self.inside))).all(axis=1)
        self.set_pixels(np.unique(places[within].astype(int), axis=0).tolist(), marker, colour)

    def line(self, x: Floats, y: Floats, colour: str) -> None:
        """A gap in the data is a gap in the line."""
        places = np.column_stack([self._columns(x), self._rows(y)])
        known = np.isfinite(x) & np.isfinite(y)
        joined = zip(pairwise(places.tolist()), known[:-1] & known[1:], strict=True)
        self.draw_hires_lines([(*start, *end) for (start, end), whole in joined if whole], style=colour)

    def bars(self, x: Floats, y: Floats, widths: Floats, colour: str) -> None:
        """From zero, in eighths of a line. Where several share a column, the tallest shows."""
        zero, tops = float(self._rows(np.zeros(1))[0]), dict[int, float]()
        sides = (self._columns(x + sign * widths / 2).tolist() for sign in (-1, 1))
        for left, right, height in zip(*sides, (zero - self._rows(y)).tolist(), strict=True):
            for column in range(round(left), round(right)) or [int(left)]:
                tops[column] = max(tops.get(column, 0.0), height, key=abs)
        for column, height in tops.items():
            whole, eighths = divmod(max(round(abs(height) * 8), 1), 8)
            tip = " ▁▂▃▄▅▆▇"[eighths] if height > 0 else " ▔▔▀▀▀▀█"[eighths]
            for up, block in enumerate(("█" * whole + tip).rstrip()):
                if 1 <= (row := round(zero) - 1 - up if height > 0 else round(zero) + up) <= self.inside[1]:
                    self.set_pixel(column, row, block, colour)
