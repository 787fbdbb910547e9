"""Plots that follow the theme. Importing this loads NumPy, so the first screen must not."""

from shockbook_tui.widgets.charts.chart import Chart
from shockbook_tui.widgets.charts.layers import Band, Bars, Layer, Level, Line, Mark, Points, fan, histogram

__all__ = ["Band", "Bars", "Chart", "Layer", "Level", "Line", "Mark", "Points", "fan", "histogram"]
