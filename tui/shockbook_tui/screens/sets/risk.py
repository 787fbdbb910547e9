"""A set on a portfolio, and under views."""

from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from pydantic import Field
from textual.app import ComposeResult

from shockbook import Workspace, display
from shockbook.display import number
from shockbook.errors import listing
from shockbook.model import Identifier, Model, Progress
from shockbook.risk.severity import Severity
from shockbook.sets.pooling import Pooling
from shockbook.sets.report import RiskRequest, SetRisk
from shockbook.sets.version import SetVersion
from shockbook.sets.views import View, Views
from shockbook_tui.screens.dialogs import Pick
from shockbook_tui.screens.file_picker import FilePicker
from shockbook_tui.screens.form_dialog import FormDialog
from shockbook_tui.screens.library.drafts import open_editor
from shockbook_tui.screens.sets.actions import scheduler
from shockbook_tui.screens.sets.shocks import bars, show_fan
from shockbook_tui.screens.tabbed import QuestionTab
from shockbook_tui.screens.workbench import DOCUMENTS
from shockbook_tui.widgets.charts import Chart, Line, Mark
from shockbook_tui.widgets.deck import Deck
from shockbook_tui.widgets.grid import Grid
from shockbook_tui.widgets.sheet import Entry, Sheet, note_rows
from shockbook_tui.widgets.text import Toned, bar, literal, meter


class _Tail(Model):
    id: Identifier
    """The id of the new scenario."""
    pick: Literal["shortfall", "var", "worst"] = "shortfall"
    """The mean of the draws beyond the VaR, the draw at the VaR, or the worst draw."""
    severity: Severity | None = None
    """Submitting needs one."""


class RiskTab(QuestionTab[RiskRequest, SetRisk]):
    DEFAULT_CSS = """
    RiskTab Deck > .faces { grid-rows: 2fr 2fr 1fr; }
    RiskTab Deck .face-4 { column-span: 2; }
    """
    model = RiskRequest
    form = ("Measure risk", "Nothing is recorded until you press Ctrl+S on the result.")
    prompt = "There is no portfolio to price. Import one under Data, then press e."

    def __init__(self, version: SetVersion, portfolios: list[str]) -> None:
        first = "main" if "main" in portfolios else next(iter(portfolios), None)
        super().__init__({"portfolio": first} if first else {})
        self._version = version
        self._parts, self._profile = Grid[Any](classes="box"), Grid[Any](classes="box")
        self._histogram, self._fan, self._exposure = Chart(), Chart(), Chart()

    def is_asked(self) -> bool:
        return "portfolio" in self.question

    def figures(self) -> ComposeResult:
        yield Deck(
            {
                "Losses": self._histogram,
                "Contributions": self._parts,
                "Fan": self._fan,
                "Exposure": self._exposure,
                "Through time": self._profile,
            }
        )

    def answer(
        self, workspace: Workspace, question: RiskRequest, progress: Progress, record: bool = False
    ) -> SetRisk:
        asked = {key: getattr(question, key) for key in question.model_fields_set}
        cluster = scheduler(self.app)
        return workspace.sets.risk(
            self._version, **asked, record=record, scheduler=cluster, progress=progress
        )

    def draw(self, answer: SetRisk) -> None:
        found, request = answer.figures, answer.request

        def measure(name: str, loss: float, error: float | None = None) -> list[object]:
            spread = "" if error is None else f" ± {answer.facts.money(error, signed=False)}"
            return [
                f"{name} ",
                Toned(answer.loss_text(loss), "accent" if found.complete else "warning"),
                Toned(f"{spread}   ", "muted"),
            ]

        pooling, unshocked, level = answer.pooling, found.unshocked, display.percent(request.confidence, None)
        self.summary.write(
            [
                literal(
                    Toned(
                        f"{request.portfolio} over {found.time} at {level}",
                        "strong",
                    ),
                    Toned(f" {answer.flag}" * bool(answer.flag), "warning"),
                    Toned(f", by {answer.engine}. Each ± is one standard error.", "muted"),
                ),
                literal(
                    *measure("VaR", found.var, found.var_error),
                    *measure("Expected shortfall", found.expected_shortfall, found.expected_shortfall_error),
                    *measure("Worst", found.worst),
                ),
                pooling and Entry("views", f"{pooling.headline()}: {listing(v.name for v in pooling.views)}"),
                *note_rows(answer.notes),
                Entry(Toned("unshocked", "warning"), listing(unshocked, 30))
                if not all(any(id in note for note in answer.notes) for id in list(unshocked)[:30])
                else None,
            ]
        )
        marks = [Mark(-found.var, "VaR"), Mark(-found.expected_shortfall, "shortfall", "loss")]
        self._histogram.show([bars(answer.histogram()), *marks], title=f"P&L at {found.time}", y_unit="%")
        show_fan(self._fan, found.fan, "P&L through time")
        tables = answer.tables()
        self._parts.show_table(
            tables["contributions"], "Shortfall", picture=lambda loss, *scale: bar(-loss, *scale)
        )
        self._profile.show_table(replace(tables["profile"], title=tables["profile"].notes[0]))
        days = [one.days for one in found.profile]
        profiles = [
            Line(days, [one.expected_exposure for one in found.profile], "expected"),
            Line(days, [one.potential_exposure for one in found.profile], "potential"),
        ]
        self._exposure.show(profiles, title="Exposure", x_names={one.days: one.time for one in found.profile})

    def offers(self, action: str) -> bool:
        if action in ("tail", "record"):
            return self.data is not None and self.app.may(*["analyst"] * (action == "tail"))
        return True

    def do_portfolio(self) -> None:
        def offer(names: list[str]) -> None:
            options = [(name, "") for name in names]
            self.app.push_screen(
                Pick("Portfolio", options), lambda name: self.ask(portfolio=name) if name else None
            )

        self.page.job("Reading", lambda workspace, _: workspace.market.snapshot().portfolio_names(), offer)

    def do_record(self) -> None:
        assert self.data is not None
        request = self.data.request
        self.page.job(
            "Recording",
            lambda workspace, progress: self.answer(workspace, request, progress, record=True),
            lambda risk: self.app.tell(
                f"Recorded a VaR of {risk.loss_text(risk.figures.var)} for {request.portfolio}."
                + f" {risk.flag}." * bool(risk.flag)
            ),
            writes=True,
        )

    def do_tail(self) -> None:
        risk = self.data
        assert risk is not None

        def draft(workspace: Workspace, tail: _Tail, _: Progress) -> dict[str, Any]:
            return workspace.sets.tail(risk, tail.id, tail.pick, severity=tail.severity).to_json()

        def drafted(definition: dict[str, Any] | None) -> None:
            if definition:
                open_editor(self.page, lambda _: {"definition": definition, "notes": risk.notes})

        about = "Its shocks lose: " + ", ".join(
            f"{key} {number(loss)}" for key, loss in risk.tail_losses.items()
        )
        start = {"id": f"{risk.version.id}-tail"}
        self.app.push_screen(
            FormDialog("The tail as a scenario", _Tail, draft, start, verb="Draft", about=about), drafted
        )


class _Tried(Model):
    views: tuple[View, ...] = Field(default=(), description=Views.model_fields["views"].description)


class ViewsTab(QuestionTab[_Tried, Pooling]):
    model = _Tried
    form = ("Views", "Each is on one of mean, volatility, correlation and probability.")
    prompt = (
        "Views reweight the draws as little as they must, to give a mean, a volatility, a correlation or a "
        "tail probability. Press e to write some, or i to read a file of them."
    )

    def __init__(self, version: SetVersion, risk: RiskTab) -> None:
        super().__init__()
        self._version, self._risk = version, risk
        self._passed: object = []

    def is_asked(self) -> bool:
        return bool(self.question.get("views") or self._version.pooling)

    def answer(self, workspace: Workspace, question: _Tried, progress: Progress) -> Pooling:
        if not question.views and self._version.pooling:
            return self._version.pooling
        cluster = scheduler(self.app)
        return workspace.sets.reweight(
            self._version, question.views, scheduler=cluster, progress=progress
        ).pooling

    def show(self, data: Pooling | None) -> None:
        super().show(data)
        if (views := self.question.get("views", [])) != self._passed:
            self._passed = views
            self._risk.ask(views=views)

    def draw(self, answer: Pooling) -> None:
        tried = "Yours are not recorded, and Risk now uses them. Backspace drops them."
        self.summary.write(
            [
                literal(
                    Toned(f"{answer.headline()}  ", "accent"),
                    meter(answer.effective_draws, answer.draws, 24),
                ),
                f"Relative entropy {number(answer.relative_entropy)}; "
                f"the heaviest draw has {display.percent(answer.largest_weight)} of the weight.",
                Toned(f"! {answer.warning}", "warning") if answer.warning else None,
                Toned(tried if self.question.get("views") else "These are the set's own views.", "muted"),
            ]
        )
        self.query_one("#tables", Sheet).write([replace(answer.tables()["views"], title="")])

    def offers(self, action: str) -> bool:
        return action != "clear" or bool(self.question.get("views"))

    def do_ask(self, start: Any = None) -> None:
        super().do_ask(None if self.question.get("views") else {"views": [{}]})

    def do_clear(self) -> None:
        self.ask(views=[])

    def do_import(self) -> None:
        from shockbook.sets.storage import reading_views

        def read(path: Path) -> list[dict[str, Any]]:
            with reading_views(path) as views:
                return [view.model_dump(mode="json", exclude_defaults=True) for view in views]

        def chosen(path: Path | None) -> None:
            if path:
                self.page.job("Reading", lambda *_: read(path), lambda views: self.ask(views=views))

        self.app.push_screen(FilePicker("Import views", suffixes=DOCUMENTS), chosen)
