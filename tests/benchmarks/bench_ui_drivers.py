"""Moving through a scenario's drivers on screen. A move is a key's action, and then drawing the table."""

import asyncio

from shockbook import Workspace, display
from shockbook_tui.screens.scenario.page import ScenarioPage
from shockbook_tui.widgets.grid import Grid
from tests.benchmarks.bench_propagation import tables
from tests.benchmarks.harness import Ratio, race
from tests.tui.driving import driving


def workspace_of(count, folder):
    factors, drivers, _, _ = tables(count)
    workspace = Workspace.create(folder / f"{count}.db", user="alice")
    for table, read in (
        (factors, workspace.market.import_factors),
        (drivers, workspace.market.import_drivers),
    ):
        table.to_csv(folder / "table.csv", index=False)
        read(folder / "table.csv")
    shocks = {id: f"{place + 1}bp" for place, id in enumerate(factors["id"])}
    workspace.scenarios.save(
        {"id": "wide", "name": "Wide", "generator": "hypothetical", "params": {"shocks": shocks}}
    )
    return workspace


async def seconds_a_move(workspace):
    async with driving(workspace, (160, 50)) as ui:
        ui.app.push_screen(ScenarioPage("wide", tab="drivers"))
        await ui.until(lambda: "D0 " in ui.text)
        await ui.settle()
        grid, starts = ui.app.screen.query_one(Grid), iter(range(1, 10))

        def tour():
            # Each tour starts on rows that no earlier one has read.
            grid.move_to(len(grid.rows) * next(starts) // 10)
            moves = (
                [(grid.action_move, 1)] * 60 + [(grid.action_page, 1)] * 20 + [(grid.action_page, -1)] * 18
            )
            for move, by in (*moves, (grid.action_move, -(10**9)), (grid.action_move, 10**9)):
                move(by)
                drawn = grid.render_lines(grid.outer_size.region)
            return "\n".join(strip.text for strip in drawn)

        ((seconds, text),) = race(tour)
        shocks = workspace.scenarios.get("wide").shocks
        last = f"D{len(grid.rows) - 1}"
        line = next(line for line in text.splitlines() if f"▌{last} " in line)
        assert display.shock(shocks[last][0], "bp") in line
        return seconds / 100


def bench_ui_drivers(scale, folder):
    count = 100_000 * min(scale, 5)
    ours, theirs = (asyncio.run(seconds_a_move(workspace_of(one, folder))) for one in (count, 100))
    yield Ratio(f"a move among {count:,} drivers", "one among 100", ours, theirs, 2)
