"""CSV and JSON."""

import json

from shockbook.extension.component import NoParams
from shockbook.extension.context import Context
from shockbook.extension.exporter import Dossier, Exporter
from shockbook_plugins.exporters.rows import TableParams, shock_table


def to_csv(params: TableParams, dossier: Dossier, context: Context) -> bytes:
    """A row for each factor and driver."""
    table = shock_table(dossier.version, params.only)
    for column in table.columns.difference(table.select_dtypes("number").columns):
        text = table[column].astype("str")
        if (formulas := text.str.match(r"\s*[=+\-@]|[\t\r]")).any():
            table[column] = text.mask(formulas, "'" + text)
            context.note(f"Text in column {column} that a spreadsheet would run begins with an apostrophe.")
    return str(table.to_csv(index=False, lineterminator="\n")).encode()


def to_json(_: NoParams, dossier: Dossier, context: Context) -> bytes:
    """All that `scenario show --json` prints, and the drivers' shocks."""
    drivers = shock_table(dossier.version, "drivers").filter(["id", "value", "unit", "source", "time"])
    data = {**dossier.version.to_json(), "driver_shocks": drivers.to_dict("records")}
    return (json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False) + "\n").encode()


CSV = Exporter(name="csv", version="1", params=TableParams, run=to_csv, suffixes=(".csv",))
JSON = Exporter(name="json", version="1", run=to_json, suffixes=(".json",))
