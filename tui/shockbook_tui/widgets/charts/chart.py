"""A title, a legend and a plot."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
from textual.app import ComposeResult
from textual.color import Color
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import Static

from shockbook.tables import Tone
from shockbook_tui.faults import guarded
from shockbook_tui.widgets.charts.axes import Axis, is_dated, positions
from shockbook_tui.widgets.charts.layers import Band, Bars, Layer, Level, Line, Mark, Points
from shockbook_tui.widgets.charts.plot import Limits, Plot
from shockbook_tui.widgets.room import watch_room
from shockbook_tui.widgets.text import Toned, literal

_TURNS: tuple[Tone, ...] = ("accent", "warning", "gain", "loss", "plain")
_VARIABLES = {"accent": "primary", "gain": "success", "loss": "error", "warning": "warning"}
_MARKERS = "●○◆◇▲△■□"
_SHADES = "░▒▓"
_MARKED_POINTS = 12


class Chart(Vertical):
    """Several lines get a marker each, so that they can be told apart without colour."""

    DEFAULT_CSS = """
    Chart { padding: 0 1; }
    Chart > Static { height: auto; max-height: 3; }
    Chart > Plot { height: 1fr; }
    """

    def __init__(
        self,
        title: str = "",
        *,
        empty: str = "Nothing to draw.",
        id: str | None = None,
        classes: str | None = None,
    ) -> None:
        super().__init__(id=id, classes=classes)
        self.title, self.empty = title, empty
        self.layers_shown: Sequence[Layer] = ()
        self._x, self._y = Axis(2), Axis(2)
        self._legend, self._plot = Static(), Plot(1, 1)

    def compose(self) -> ComposeResult:
        yield self._legend
        yield self._plot

    def show(
        self,
        layers: Sequence[Layer],
        *,
        title: str | None = None,
        x_unit: str = "",
        y_unit: str = "",
        x_names: Mapping[float, str] | None = None,
        y_names: Mapping[float, str] | None = None,
    ) -> None:
        """`x_names` labels some places, such as tenors or steps, in place of numbers."""
        self.layers_shown, self.title = layers, self.title if title is None else title
        dated = any(is_dated(layer.x) for layer in layers if not isinstance(layer, Level))
        self._x, self._y = Axis(2, x_unit, dated, x_names), Axis(2, y_unit, names=y_names)
        self.call_after_refresh(self._draw)

    def on_mount(self) -> None:
        self.app.theme_changed_signal.subscribe(self, lambda _: self._draw())
        watch_room(self._plot, lambda room: self._draw() if room else None)

    def _colour(self, tone: Tone, fade: float = 0.5) -> str:
        colours = self.app.theme_variables
        colour = Color.parse(colours[_VARIABLES.get(tone, "foreground")])
        return (colour.blend(Color.parse(colours["background"]), fade) if tone == "muted" else colour).hex6

    def _draw(self) -> None:
        if not self._plot.is_attached:
            return  # Its page has closed since this drawing was put off.
        plot, limits = self._plot, _limits(self.layers_shown)
        heading = literal(Toned(self.title, "strong"))
        plot.display = limits is not None
        if limits is None:
            self._legend.update(heading + "\n" * bool(self.title) + literal(Toned(self.empty, "muted")))
            return
        turns, markers, keys = cycle(_TURNS), cycle(_MARKERS), [heading] if self.title else []
        several = sum(isinstance(layer, Line) and bool(layer.label) for layer in self.layers_shown) > 1
        self._x.most = self.size.width // (14 if self._x.dated else 7 if self._x.names else 11)
        self._y.most = (self.size.height - 2) // (2 if self._y.names else 3)
        with guarded(self), plot.batch_refresh():
            roomy = plot.frame(
                limits, self._x, self._y, self._colour("muted", 0.75), self._colour("muted", 0.4)
            )
            for layer in sorted(self.layers_shown, key=lambda layer: not isinstance(layer, Level)):
                tone = layer.tone or next(turns)
                marker = next(markers) if several and isinstance(layer, Line) and layer.label else ""
                if roomy:
                    self._add(layer, self._colour(tone), marker)
                if layer.label:
                    keys.append(
                        literal(Toned(marker or _sign(layer), tone), Toned(f"\xa0{layer.label}", "muted"))
                    )
        self._legend.update(Content("   ").join(keys))
        self._legend.display = bool(keys)

    def _add(self, layer: Layer, colour: str, marker: str) -> None:
        plot = self._plot
        across, upright = (
            np.linspace(*span, 2 * cells) for span, cells in zip(plot.limits, plot.inside, strict=True)
        )
        if isinstance(layer, Level):
            plot.points(across, np.full_like(across, layer.y), "┈", colour)
            return
        x = positions(layer.x)
        if isinstance(layer, Mark):
            plot.points(np.full_like(upright, x[0]), upright, "│", colour)
        elif isinstance(layer, Band):
            low, high = (np.interp(across, x, positions(y), np.nan, np.nan) for y in (layer.low, layer.high))
            xs, ys = np.meshgrid(across, upright)
            inside = (low <= ys) & (ys <= high)
            plot.points(xs[inside], ys[inside], _SHADES[layer.depth], colour)
        elif isinstance(layer, Points):
            plot.points(x, np.asarray(layer.y, dtype=float), layer.marker, colour)
        elif isinstance(layer, Bars):
            y = np.asarray(layer.y, dtype=float)
            drawn = np.isfinite(y) & (y != 0)
            plot.bars(x[drawn], y[drawn], _widths(layer)[drawn], colour)
        else:
            y = np.asarray(layer.y, dtype=float)
            plot.line(x, y, colour)
            if marker or len(x) == 1:
                every = max(len(x) // 5, 1) if len(x) > _MARKED_POINTS else 1
                plot.points(x[::-every], y[::-every], marker or "•", colour)


def _sign(layer: Layer) -> str:
    """For the legend."""
    if isinstance(layer, Band):
        return _SHADES[layer.depth] * 2
    return (
        layer.marker
        if isinstance(layer, Points)
        else {Level: "┈┈", Mark: "│", Bars: "██"}.get(type(layer), "━━")
    )


def _widths(bars: Bars) -> np.typing.NDArray[np.float64]:
    x = positions(bars.x)
    width = 0.8 * np.diff(np.unique(x)).min(initial=np.ptp(x) or 1) if bars.width is None else bars.width
    return np.broadcast_to(np.asarray(width, dtype=float), x.shape)


def _limits(layers: Sequence[Layer]) -> Limits | None:
    """What the layers span, with a margin, or None if they hold nothing."""
    xs, ys = [np.empty(0)], [np.empty(0)]
    for layer in layers:
        if not isinstance(layer, Level):
            xs.append(positions(layer.x))
        if isinstance(layer, Band):
            ys += [positions(layer.low), positions(layer.high)]
        elif not isinstance(layer, Mark):
            ys.append(np.atleast_1d(np.asarray(layer.y, dtype=float)))
        if isinstance(layer, Bars) and len(xs[-1]):
            xs += [xs[-1] - _widths(layer) / 2, xs[-1] + _widths(layer) / 2]
            ys.append(np.zeros(1))
    spans = []
    for values, share in ((np.concatenate(xs), 0.02), (np.concatenate(ys), 0.04)):
        if not len(finite := values[np.isfinite(values)]):
            return None
        low, high = float(finite.min()), float(finite.max())
        margin = (high - low) * share if high - low > 1e-9 * abs(high) else abs(high) * 0.01 or 1
        spans.append((low - margin, high + margin))
    return spans[0], spans[1]
