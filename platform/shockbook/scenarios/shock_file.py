"""A table of shocks, as the keys of a hypothetical scenario."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from shockbook.errors import BadInput, listing, suggestion
from shockbook.files.naming import Names
from shockbook.files.numbers import plain_cell, shifted
from shockbook.files.options import unsettled
from shockbook.files.tables import Table, column_key
from shockbook.inputs.batch import Batch
from shockbook.inputs.columns import keywords, require_signed
from shockbook.units import UNIT_SPELLINGS, Shock

ID_HEADERS = ("factor", "id", "risk_factor", "target", "driver", "ticker", "name")
_SHOCK_HEADERS = ("shock", "value", "move", "change", "shift")
_OTHER_HEADERS = ("unit", "time", "days", "peak", "rationale", "tier", "source", "scenario")
_UNITS = {**UNIT_SPELLINGS, "sd": "sd", "basis points": "bp"}
_UNIT = "|".join(sorted(_UNITS, key=len, reverse=True))


def parse_shocks(table: Table, batch: Batch, column: str | None) -> dict[str, Any]:
    """`generator`, `params` and `overrides`. A driver's shock is an override."""
    key = next(filter(None, map(table.find, ID_HEADERS)), None)
    if key is None:
        table.require("factor", "shock")
    header, chosen = _shock_column(table, str(key), column)
    values, units = _sizes(table, header)
    require_signed(table, header, values)
    rows = pd.DataFrame(
        {
            "name": table.text(str(key), required=True),
            "time": table.text("time", required=bool((table.text("time") != "").any())),
            "value": values,
            "unit": units,
            "rationale": table.text("rationale"),
        }
    )
    known = (str(key), header, *filter(None, map(table.find, _OTHER_HEADERS)))
    batch.left_out |= {f"column {other}": "not read" for other in table.columns if other not in known}
    # In Shockbook's own export, the drivers' shocks follow from the factors', unless they were overridden.
    derived = (table.text("tier") == "4") & ~table.text("source").str.contains("overrid")
    if (chosen & derived).any():
        table.note(f"{(chosen & derived).sum():,} shocks of drivers were left to be propagated again.")
    batch.left_out |= dict.fromkeys(rows["name"][chosen & rows["value"].isna()], "its shock is empty")
    taken = chosen & ~derived & rows["value"].notna()
    rows["id"] = _ids(table, str(key), rows["name"], taken, batch)
    taken &= rows["id"] != ""
    table.refuse(
        rows[taken].duplicated(["id", "time"]).reindex(rows.index, fill_value=False),
        str(key),
        "{cell} is shocked twice. Keep one row.",
    )
    defined = batch.market.definitions.reindex(rows["id"]).set_index(rows.index)
    if (wrong := taken & (rows["unit"] != defined["unit"]) & (rows["unit"] != "sd")).any():
        row = wrong.idxmax()
        message = f"{rows['id'][row]} moves in {defined['unit'][row]}, not in {rows['unit'][row]}."
        table.refuse(wrong, header, message)
    rows["shock"] = [str(Shock(value, unit)) for value, unit in zip(values.tolist(), units, strict=True)]
    batch.show(rows.loc[taken, ["id", "shock", "time"]].rename(columns={"id": "factor"}))
    factors, drivers = rows[taken & (defined["tier"] == 3)], rows[taken & (defined["tier"] == 4)]
    if not len(factors):
        raise unsettled(
            "define" if batch.proposed else "names",
            f"{batch.file.path} shocks none of the workspace's factors. "
            f"It has {listing(rows['name'].unique())}. Name their ids with --map NAME=ID"
            + (", or define them with --define." if batch.proposed else "."),
        )
    overrides = [
        {
            "target": row.id,
            "shock": row.shock,
            "rationale": row.rationale or f"Given in {batch.file.path.name}",
        }
        | ({"time": row.time} if row.time else {})
        for row in drivers.itertuples()
    ]
    return {"generator": "hypothetical", "params": _params(table, factors), "overrides": overrides}


def _shock_column(table: Table, key: str, column: str | None) -> tuple[str, pd.Series]:
    """The header and the rows of the one scenario to read, where a table holds several."""
    scenarios = table.text("scenario")
    names, chosen = scenarios.unique().tolist(), pd.Series(True, index=scenarios.index)
    if len(names) > 1:
        if column not in names:
            raise unsettled(
                "column", f"{table.path} has the scenarios {listing(names, 20)}. Pick one with --column."
            )
        chosen, column = scenarios == column, None
    others = [header for header in table.others((*_OTHER_HEADERS, *ID_HEADERS)) if header != key]
    if column is not None and column not in names:
        if (header := table.find(column)) is None:
            raise unsettled("column", f"{table.path} has no column {column}. {suggestion(column, others)}")
        return header, chosen
    usual = [header for header in others if re.split(r"[_(\[]", column_key(header))[0] in _SHOCK_HEADERS]
    if len(found := usual or others) != 1:
        raise unsettled(
            "column",
            f"{table.path} needs one column of shocks, and has {listing(found) or 'none'}. Pass --column.",
        )
    return found[0], chosen


def _sizes(table: Table, header: str) -> tuple[Any, pd.Series]:
    """Each shock's number and unit. The unit stands in its cell, in a `unit` column or in the header."""
    text = table.text(header).map(plain_cell).astype("str").str.lower()
    own = text.str.extract(rf"[\d.] ?\)? ?({_UNIT})\)?$")[0].map(_UNITS)
    stated = keywords(table, "unit")
    table.refuse((stated != "") & ~stated.isin(_UNITS), "unit", "{cell} is not a unit. Use %, bp, pt or sd.")
    titled = re.search(rf"[ _(\[]({_UNIT})[)\]]?$", f"{header} {table.about.get(header, '')}".strip().lower())
    stated = stated.map(_UNITS)
    table.refuse(
        own.notna() & stated.notna() & (own != stated), header, "{cell} disagrees with the unit column."
    )
    units = own.fillna(stated).fillna(_UNITS[titled[1]] if titled else "")
    if own.notna().any():
        bare = pa.array(text.str.replace(rf" ?({_UNIT})(\)?)$", r"\2", regex=True), pa.string())
        table = replace(table, cells={**table.cells, header: bare})
    values = table.numbers(header)
    table.refuse(
        (units == "") & ~np.isnan(values),
        header,
        "{cell} has no unit. Add %, bp, pt or sd, or a column `unit`.",
    )
    unsigned = ((units == "%") & own.isna()).to_numpy() & ~np.isnan(values)
    if table.options.values == "fraction":
        values[unsigned] = [shifted(value, 2) for value in values[unsigned]]
    elif table.options.values is None and table.facts.get("kind") == "xls" and unsigned.any():
        table.refuse(
            unsigned & (np.abs(values[unsigned]).max() < 1) & (values != 0),
            header,
            "{cell} may be a fraction shown as a percentage. Pass --values fraction or percent.",
            option="values",
        )
    return values, units


def _ids(table: Table, key: str, names: pd.Series, taken: pd.Series, batch: Batch) -> pd.Series:
    """Empty for a name that is left out: one that awaits its proposed definition, or is skipped."""
    known, proposed = Names(batch.market, table.options), {one.id for one in batch.proposed}
    ids = {name: known.find(name) or "" for name in names[taken].unique()}
    if renamed := [f"{name} as {id}" for name, id in ids.items() if id not in ("", name)]:
        table.note(f"Read as the workspace's ids: {listing(renamed, 20)}.")
    unknown = [name for name, id in ids.items() if not id]
    strangers = [name for name in unknown if name not in proposed]
    if strangers and not table.options.skip_unknown:
        fix = suggestion(strangers[0], batch.market.factors.index)
        table.refuse(
            taken & names.isin(strangers),
            key,
            f"the workspace has no factor or driver {listing(strangers, 20)}. {fix} Define them, "
            "name their ids with --map NAME=ID, or pass --skip-unknown.",
            option="names",
        )
    batch.left_out |= dict.fromkeys(unknown, "the workspace has no such factor")
    return names.map(ids).fillna("")


def _params(table: Table, rows: pd.DataFrame) -> dict[str, Any]:
    def shocks(step: pd.DataFrame) -> dict[str, Any]:
        return {
            row.id: {"shock": row.shock, "rationale": row.rationale} if row.rationale else row.shock
            for row in step.itertuples()
        }

    if not rows["time"].iloc[0]:
        return {"shocks": shocks(rows)}
    days, peaks = table.numbers("days"), keywords(table, "peak").isin(["true", "yes", "1", "x"])
    path = []
    for time, step in rows.groupby("time", sort=False):
        elapsed = days[step.index[0]]
        if not np.isnan(elapsed) and elapsed % 1:
            raise BadInput(f"{table.place(step.index[0])}: days counts whole trading days.")
        extra = {
            "days": None if np.isnan(elapsed) else int(elapsed),
            "peak": bool(peaks[step.index].any()) or None,
        }
        path.append(
            {"time": time, **{k: v for k, v in extra.items() if v is not None}, "shocks": shocks(step)}
        )
    return {"path": path}
