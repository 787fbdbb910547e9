"""A portfolio as engines receive it."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False)
class Portfolio:
    """A named table with a `position` column, and any grouping columns as text.

    A portfolio of `kind` "sensitivities" also has `factor`, `delta`, `gamma` and `factor_2`, which is
    empty text except on a cross-gamma row. `factor` names a factor or a driver.
    """

    name: str
    table: pd.DataFrame
    kind: str = "sensitivities"
