"""How the shocks were made: for any generator, and drawn for those that have a picture."""

from functools import partial
from math import log10
from typing import Any

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.widgets import Static

from shockbook import Version, display
from shockbook.errors import listing
from shockbook.tables import Column, Table, detail_tables
from shockbook.tables.formats import COUNT, NUMBER, SCORE, SHOCK, SIGNED_SCORE, share
from shockbook_tui.screens.scenario.view import VersionPane
from shockbook_tui.widgets.charts import Bars, Chart, Layer, Level, Line, Points
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.sheet import Entry, Sheet
from shockbook_tui.widgets.split import Split
from shockbook_tui.widgets.text import Toned, lines, literal, meter, money

Row = dict[str, Any]


class MethodTab(VersionPane):
    def body(self) -> ComposeResult:
        with Split():
            yield Sheet(title="What was asked for", id="given", classes="box")
            yield Sheet(title="What the method found", id="found", classes="box")

    def show(self, data: Version) -> None:
        asked = data.scenario.to_json()
        around = {key: asked.get(key) for key in ("covariance", "measured_on", "sizing", "propagation")}
        used = [Column(name.capitalize(), name) for name in ("kind", "name", "plugin", "version")]
        self.query_one("#given", Sheet).write(
            [
                *detail_tables("", {"generator": data.scenario.generator, **data.params}).values(),
                *detail_tables("Scenario", around).values(),
                Table("Recipe", used, data.recipe.components),
                *(Entry(name, version) for name, version in data.recipe.libraries.items()),
                Entry("Digest", data.digest),
            ]
        )
        found = [
            *detail_tables("", data.details).values(),
            *detail_tables("Calibration", data.calibrations).values(),
        ]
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
            spread = f"  {display.percent(interval['confidence'], None)} interval {ends}"
        self.query_one("#answer", Static).update(
            lines(
                literal(
                    f"Once in {years:g} years, a loss of ",
                    Toned(display.number(found["loss"]), "strong"),
                    Toned(spread, "muted"),
                )
            )
        )
        losses = [period["loss"] for period in periods]
        title = f"{len(periods)} periods lost over {display.number(found['threshold'])}"
        columns = (Column("From", "start"), Column("To", "end"), Column("Loss", "loss", NUMBER))
        self.query_one(Grid).show_table(
            Table(title, columns, periods), "Loss", picture=partial(meter, tone="loss")
        )
        self._draw_tail(found, years, losses)
        starts = [period["start"] for period in periods]
        self.query_one("#when", Chart).show(
            [Bars(starts, losses, tone="loss", width=1), Level(found["threshold"], "threshold")]
        )
        fits = (Column("Distribution", 0), Column("Loss", 1, NUMBER, missing="no fit"))
        cuts = (
            Column("Threshold", "threshold", NUMBER),
            Column("Periods", "periods", COUNT),
            Column("Loss", "loss", NUMBER, missing="no fit"),
        )
        self.query_one("#others", Sheet).write(
            [
                Table("", fits, list(found["loss_by_distribution"].items())),
                "",
                Table("", cuts, found["sensitivity"]),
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
        columns = (
            Column(
                "",
                lambda row: f"PC{row['component']}",
                tone=lambda row: "strong" if row["shock"] else "plain",
            ),
            Column("Shock", lambda row: row["shock"] or None, SHOCK, unit="sd"),
            Column("Explains", "variance_explained", share(2)),
            Column("So far", "cumulative", share(2), tone="muted"),
        )
        self.query_one("#components", Grid).show_table(
            Table("", columns, components), "Explains", picture=meter
        )
        keys = [f"pc{one['component']}" for one in components if one["shock"] or one["component"] <= 3]
        weights = [Column("Factor", "factor"), *(Column(key.upper(), key, SIGNED_SCORE) for key in keys)]
        self.query_one("#loadings", Grid).show_table(Table("", weights, loadings), *map(str.upper, keys))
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
        distance = f" at a distance of {display.fixed(found['distance'])} sd"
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
        leads = (
            Column("Factor", "factor"),
            Column("Shock", "shock", SHOCK),
            Column("Sd needed", "sd_needed", SCORE),
        )
        table = Table("", leads, ranking, empty="Factors are ranked only against a target loss.")
        self.query_one("#ranking", Grid).show_table(table, "Sd needed", picture=meter)
        moves = (
            Column("Factor", "factor"),
            Column("Sd moved", "sd_moved", SIGNED_SCORE),
            Column("Delta", "delta", NUMBER, minor=True),
            Column("Adds to risk", "contribution", NUMBER, minor=True),
        )
        rows = sorted(found["factors"], key=lambda row: -abs(row["sd_moved"]))
        self.query_one("#factors", Grid).show_table(Table("", moves, rows), "Sd moved")
