"""How the shocks were made: for any generator, and drawn for those that have a picture."""

from math import log10
from typing import Any

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.widgets import Static

from shockbook import Version, display
from shockbook.errors import listing
from shockbook_tui.screens.scenario.viewing import VersionPane
from shockbook_tui.widgets.charts import Bars, Chart, Layer, Level, Line, Points
from shockbook_tui.widgets.grid import Column, Grid
from shockbook_tui.widgets.panes.details import described
from shockbook_tui.widgets.sheet import Entry, Heading, Sheet, Table
from shockbook_tui.widgets.split import Split
from shockbook_tui.widgets.text import Toned, bar, lines, literal, meter, money, percent

Row = dict[str, Any]


class MethodTab(VersionPane):
    def body(self) -> ComposeResult:
        with Split():
            yield Sheet(title="What was asked for", id="given", classes="box")
            yield Sheet(title="What the method found", id="found", classes="box")

    def show(self, data: Version) -> None:
        asked = data.scenario.to_json()
        around = {key: asked.get(key) for key in ("covariance", "measured_on", "sizing", "propagation")}
        used = [[one.kind, one.name, one.plugin, one.version] for one in data.recipe.components]
        self.query_one("#given", Sheet).write(
            [
                *described({"generator": data.scenario.generator, **data.params}),
                *described(around, "Scenario"),
                Heading("Recipe"),
                Table(["Kind", "Name", "Plugin", "Version"], used),
                Entry("Digest", data.digest),
            ]
        )
        found = [*described(data.details), *described(data.calibrations, "Calibration")]
        self.query_one("#found", Sheet).write(
            found or [Toned("The shocks are just as they were given.", "muted")]
        )


class PeriodsTab(VersionPane):
    """Nagpal's stress periods, and the tail that is fitted to them."""

    DEFAULT_CSS = """
    PeriodsTab #answer { height: auto; padding: 0 1; }
    PeriodsTab #tail { height: 3fr; }
    PeriodsTab #when { height: 2fr; }
    PeriodsTab #others { height: auto; max-height: 45%; }
    Screen.-narrow PeriodsTab Split > .aside { height: 7; }
    """
    SCOPED_CSS = False

    def body(self) -> ComposeResult:
        yield Static(id="answer")
        with Split():
            with Vertical(classes="main"):
                yield Chart("Loss by return period", id="tail")
                yield Chart("When they began", id="when", classes="tall-only")
            with Vertical(classes="aside"):
                yield Grid[Row](classes="box")
                yield Sheet(
                    title="How much the choices matter", id="others", classes="box wide-only tall-only"
                )

    def show(self, data: Version) -> None:
        found, years = data.details, data.params["years"]
        periods, interval = found["periods"], found["interval"]
        spread = ""
        if interval:
            ends = " to ".join(display.number(interval[end]) for end in ("low", "high"))
            spread = f"  {interval['confidence'] * 100:g}% interval {ends}"
        self.query_one("#answer", Static).update(
            lines(
                literal(
                    f"Once in {years:g} years, a loss of ",
                    Toned(display.number(found["loss"]), "strong"),
                    Toned(spread, "muted"),
                )
            )
        )
        grid, losses = self.query_one(Grid), [period["loss"] for period in periods]
        grid.border_title = literal(f"{len(periods)} periods lost over {display.number(found['threshold'])}")
        grid.show(
            periods,
            [
                Column("From", lambda row: row["start"]),
                Column("To", lambda row: row["end"]),
                Column("Loss", lambda row: display.number(row["loss"]), right=True),
                Column("", draw=lambda row, width: meter(row["loss"], losses[0], width, "loss"), flex=6),
            ],
        )
        self._draw_tail(found, years, losses)
        starts = [period["start"] for period in periods]
        self.query_one("#when", Chart).show(
            [Bars(starts, losses, tone="loss", width=1), Level(found["threshold"], "threshold")]
        )
        fits = [
            [name, display.value(loss) or "no fit"] for name, loss in found["loss_by_distribution"].items()
        ]
        cuts = [
            [display.value(one[key]) or "no fit" for key in ("threshold", "periods", "loss")]
            for one in found["sensitivity"]
        ]
        self.query_one("#others", Sheet).write(
            [
                Table(["Distribution", "Loss"], fits, [1]),
                "",
                Table(["Threshold", "Periods", "Loss"], cuts, range(3)),
            ]
        )

    def _draw_tail(self, found: Row, years: float, losses: list[float]) -> None:
        curve = found["return_periods"]
        # The k-th worst loss of the history was reached k times in it.
        seen = [log10(found["history_years"] / rank) for rank in range(1, len(losses) + 1)]
        layers: list[Layer] = [
            Line(
                [log10(one["years"]) for one in curve],
                [one["loss"] for one in curve],
                f"{found['distribution']} fit",
                "accent",
            ),
            Points(seen, losses, "periods", "loss", "●"),
        ]
        if interval := found["interval"]:
            layers.append(Line([log10(years)] * 2, [interval["low"], interval["high"]], tone="warning"))
        layers.append(Points([log10(years)], [found["loss"]], "this scenario", "warning", "◆"))
        names = {log10(one): f"{one}y" for one in (1, 2, 5, 10, 25, 50, 100)}
        self.query_one("#tail", Chart).show(layers, x_names=names)


class LoadingsTab(VersionPane):
    """The principal components."""

    DEFAULT_CSS = """
    LoadingsTab #components { height: auto; max-height: 40%; }
    LoadingsTab #loadings { height: auto; max-height: 55%; }
    """

    def body(self) -> ComposeResult:
        yield Grid[Row](title="Components", id="components", classes="box")
        yield Grid[Row](title="Loadings", id="loadings", classes="box")
        yield Chart("Loadings", classes="tall-only")

    def show(self, data: Version) -> None:
        components, loadings = data.details["components"], data.details["loadings"]
        self.query_one("#components", Grid).show(
            components,
            [
                Column("", lambda row: Toned(f"PC{row['component']}", "strong" if row["shock"] else "plain")),
                Column(
                    "Shock",
                    lambda row: display.shock(row["shock"], "sd") if row["shock"] else "",
                    right=True,
                ),
                Column("Explains", lambda row: percent(row["variance_explained"]), right=True),
                Column("", draw=lambda row, width: meter(row["variance_explained"], 1, width), flex=8),
                Column("So far", lambda row: Toned(percent(row["cumulative"]), "muted"), right=True),
            ],
        )
        keys = [f"pc{one['component']}" for one in components if one["shock"] or one["component"] <= 3]
        largest = max(abs(row[key]) for row in loadings for key in keys)

        def columns(key: str) -> list[Column[Row]]:
            return [
                Column(key.upper(), lambda row: f"{row[key]:+.2f}", right=True),
                Column("", draw=lambda row, width: bar(row[key], largest, width), flex=7, optional=True),
            ]

        first: Column[Row] = Column("Factor", lambda row: row["factor"], flex=10)
        self.query_one("#loadings", Grid).show(
            loadings, [first, *(one for key in keys for one in columns(key))]
        )
        drawn = [Line(range(len(loadings)), [row[key] for row in loadings], key.upper()) for key in keys]
        names = {float(place): row["factor"] for place, row in enumerate(loadings)}
        self.query_one(Chart).show([Level(0), *drawn], x_names=names)


class RankingTab(VersionPane):
    """A reverse stress test: which factors could bring the loss about, and what each moves in this one."""

    DEFAULT_CSS = "RankingTab #answer { height: auto; max-height: 4; padding: 0 1; }"

    def body(self) -> ComposeResult:
        yield Static(id="answer")
        with Split():
            yield Grid[Row](
                title="If one factor leads: the least move that does it", id="ranking", classes="box"
            )
            yield Grid[Row](title="In this scenario", id="factors", classes="box")

    def show(self, data: Version) -> None:
        found = data.details
        ranking, cannot = found.get("ranking", []), found.get("cannot_drive_it")
        distance = f" at a distance of {found['distance']:.2f} sd"
        self.query_one("#answer", Static).update(
            lines(
                literal(
                    "A P&L of ",
                    money(found["pnl"]),
                    distance,
                    Toned(f", a {found['optimum']} optimum", "muted"),
                ),
                Toned(f"No move of {listing(cannot)} leads to the loss.", "muted") if cannot else None,
            )
        )
        furthest = max((row["sd_needed"] for row in ranking), default=0)
        self.query_one("#ranking", Grid).empty = "Factors are ranked only against a target loss."
        self.query_one("#ranking", Grid).show(
            ranking,
            [
                Column("Factor", lambda row: row["factor"], flex=10),
                Column("Shock", lambda row: display.shock(row["shock"], row["unit"]), right=True),
                Column("Sd needed", lambda row: f"{row['sd_needed']:.2f}", right=True),
                Column("", draw=lambda row, width: meter(row["sd_needed"], furthest, width), flex=8),
            ],
        )
        largest = max(abs(row["sd_moved"]) for row in found["factors"])
        self.query_one("#factors", Grid).show(
            sorted(found["factors"], key=lambda row: -abs(row["sd_moved"])),
            [
                Column("Factor", lambda row: row["factor"], flex=10),
                Column("Sd moved", lambda row: f"{row['sd_moved']:+.2f}", right=True),
                Column("", draw=lambda row, width: bar(row["sd_moved"], largest, width), flex=9),
                Column("Delta", lambda row: display.value(row["delta"]), right=True, optional=True),
                Column(
                    "Adds to risk", lambda row: display.value(row["contribution"]), right=True, optional=True
                ),
            ],
        )
