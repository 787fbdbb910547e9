"""textual-plot's widget, with a light frame and no keys or legend of its own."""

from textual.app import ComposeResult, RenderResult
from textual.containers import Container
from textual.strip import Strip
from textual.widgets import Static
from textual_hires_canvas import Canvas
from textual_plot import PlotWidget
from textual_plot.plot_widget import BarPlot

from shockbook_tui.widgets.room import watch_room

_PARTS = ("margin-top", "margin-left", "plot", "margin-bottom")


class _StyledCanvas(Canvas):
    def render_line(self, y: int) -> Strip:
        """Before its first painting a canvas gives lines with no style, on which NO_COLOR's filter fails."""
        return super().render_line(y).apply_style(self.rich_style)


class ThinPlot(PlotWidget, can_focus=False, inherit_bindings=False):
    DEFAULT_CSS = """
    ThinPlot > .plot--axis { color: $foreground 25%; }
    ThinPlot > .plot--tick { color: $foreground 60%; text-style: none; }
    ThinPlot > Container { layer: plot; layout: grid; grid-size: 2 3; }
    ThinPlot #margin-top, ThinPlot #margin-bottom { column-span: 2; }
    """

    def compose(self) -> ComposeResult:
        """textual-plot's own container is named Grid, so it would take on every style meant for our table."""
        with Container():
            for part in _PARTS:
                yield _StyledCanvas(1, 1, id=part)
        yield Static(id="legend")

    def _update_margin_sizes(self) -> None:
        styles = self.query_one(Container).styles
        styles.grid_columns, styles.grid_rows = f"{self.margin_left} 1fr", "0 1fr 1"

    def render(self) -> RenderResult:
        """textual-plot paints as a side effect of this, which is skipped while its canvases cover it."""
        return ""

    def on_mount(self) -> None:
        watch_room(self.query_one("#plot"), lambda _: self.paint())

    @property
    def is_whole(self) -> bool:
        """False once its page starts to close, when a drawing that was put off may still come due."""
        return self.is_mounted and not self._pruning and len(self.query("Canvas, #legend")) == len(_PARTS) + 1

    def paint(self) -> None:
        # It fails on a canvas that has no room inside its frame.
        if not self.is_whole or min((canvas := self.query_one("#plot", Canvas)).size) < 4:
            return
        self._needs_rerender = self._needs_canvas_resize = True
        super().render()
        # Its heavy frame would outweigh the data, and the boxes around it.
        right, bottom = canvas.size.width - 1, canvas.size.height - 1
        colour = str(self.get_component_rich_style("plot--axis"))
        canvas.draw_rectangle_box(0, 0, right, bottom, thickness=1, style=colour)
        for x, y, corner in ((0, 0, "╭"), (right, 0, "╮"), (0, bottom, "╰"), (right, bottom, "╯")):
            canvas.set_pixel(x, y, corner, colour)

    def _render_bar_plot(self, dataset: BarPlot) -> None:
        """In eighths of a line. textual-plot's own bars blank out their neighbours' edges."""
        canvas, place = self.query_one("#plot", Canvas), self.get_hires_pixel_from_coordinate
        tops: dict[int, float] = {}
        base = round(place(0.0, 0.0)[1])
        for x, y, width in zip(dataset.x, dataset.y, dataset.width, strict=True):
            (left, top), (right, _) = place(x - width / 2, y), place(x + width / 2, y)
            for column in range(round(left), round(right)) or [int(left)]:
                tops[column] = max(tops.get(column, 0.0), float(place(0.0, 0.0)[1] - top), key=abs)
        for column, height in tops.items():
            whole, eighths = divmod(max(round(abs(height) * 8), 1), 8)
            tip = " ▁▂▃▄▅▆▇"[eighths] if height > 0 else " ▔▔▀▀▀▀█"[eighths]
            for up, block in enumerate(("█" * whole + tip).rstrip()):
                canvas.set_pixel(
                    column, base - 1 - up if height > 0 else base + up, block, str(dataset.bar_style)
                )

    def combine_quad_with_pixel(self, quad: tuple[int, int, int, int], canvas: Canvas, x: int, y: int) -> str:
        return "─" if y in (0, canvas.size.height - 1) else "│"
