"""ORE's sensitivity.csv as a portfolio."""

import math
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field, PositiveFloat, field_validator

from shockbook.errors import BadInput, listing
from shockbook.extension.context import Context
from shockbook.extension.reader import Contents, InputFile, Reader
from shockbook.files.markup import read_xml
from shockbook.files.numbers import shifted
from shockbook.files.options import unsettled
from shockbook.files.tables import Table
from shockbook.model import Model
from shockbook.units import Shock
from shockbook_plugins.formats.ore.keys import KINDS, Key, Link, Recovery, links

_HEADERS = ("TradeId", "Factor_1", "ShiftSize_1", "Delta", "Gamma")
_CONFIGURED = {kind.item or type: type for type, kind in KINDS.items()} | {
    "CreditCurve": "SurvivalProbability",
    "ZeroInflationIndexCurve": "ZeroInflationCurve",
    "YYInflationIndexCurve": "YoYInflationCurve",
    "DividendYieldCurve": "DividendYield",
}
Bumps = dict[tuple[str, str], tuple[str, float]]
"""The shift's type and size, by the key's type and name."""


class SensitivityParams(Model):
    config: str | None = None
    """The run's sensitivity.xml, with each factor's bump. The default is the one named like the file."""
    bump: Shock | None = None
    """The relative bump of exchange rates, equities and commodities, such as 1%, where there is no config."""
    spots: dict[str, PositiveFloat] = Field(default_factory=dict)
    """Prices by ORE's name, which turn an absolute bump into a relative one."""
    scheme: Literal["central", "forward", "backward"] = "central"
    """How Delta was computed. Central takes it as written; the others remove the half Gamma that it holds."""
    risk: Literal["zero", "par"] | None = None
    """Which rows to read, where the file has the same risk both ways."""
    scenario: str | None = None
    """Which scenario's rows to read, in a report of sensitivities under stress."""
    recovery: Recovery = 0.4
    """For a credit spread that stands for a hazard rate."""

    @field_validator("bump")
    @classmethod
    def _relative(cls, bump: Shock | None) -> Shock | None:
        if bump and (bump.unit != "%" or bump.value <= 0):
            raise ValueError("The bump is a percentage above zero, such as 1%.")
        return bump


class Target(NamedTuple):
    id: str
    bumps: float
    """ORE's bumps in one unit of the id's shock."""
    inverted: bool = False


def read(params: SensitivityParams, file: InputFile, context: Context) -> Contents:
    """ORE's sensitivity.csv, cross gammas included.

    Its Delta and Gamma are money for one bump h. With n = 1 / h in the factor's unit, delta = Delta n,
    gamma = Gamma n^2, and a cross gamma is Gamma n1 n2.
    """
    table = file.table(expect=_HEADERS)
    table.require(*_HEADERS)
    left_out: dict[str, str] = {}
    rows = _rows(table, params, left_out, context)
    mapper = _Mapper(params, file, context, par=bool(rows["par"].any()))
    cross = (rows["key_2"] != "").to_numpy()
    first = [mapper.target(*pair) for pair in zip(rows["key_1"], rows["size_1"], strict=True)]
    second = [
        mapper.target(key, size) if key else target
        for key, size, target in zip(rows["key_2"], rows["size_2"], first, strict=True)
    ]
    (ids, n1, inverted), (ids_2, n2, inverted_2) = (
        map(np.array, zip(*side, strict=True)) for side in (first, second)
    )
    if lacking := int(rows["gamma"].isna().sum()):
        context.note(f"ORE computed no Gamma on {lacking:,} rows, which are therefore linear.")
    gamma = rows["gamma"].fillna(0).to_numpy()
    half = {"central": 0, "forward": -0.5, "backward": 0.5}[params.scheme]
    delta = np.where(cross, 0, rows["delta"] + half * gamma) * n1
    gamma = gamma * n1 * n2 * np.where(inverted == inverted_2, 1, -1)
    # Where the factor x is the inverse of ORE's rate, that rate moves by -x + x^2 / 100 and so on.
    delta, gamma = np.where(inverted, -delta, delta), gamma + np.where(inverted, delta / 50, 0)
    # Two pillars on one factor: Gamma x x is half of 2 Gamma x^2.
    same = cross & (ids == ids_2)
    portfolio = pd.DataFrame(
        {
            "position": rows["trade"].to_numpy(),
            "factor": ids,
            "delta": delta,
            "gamma": np.where(same, 2 * gamma, gamma),
            "factor_2": np.where(cross & ~same, ids_2, ""),
            "risk_type": rows["key_1"].str.split("/").str[0].to_numpy(),
        }
    )
    mapper.report()
    if params.scheme == "central":
        context.note(
            "Deltas are taken as written. If the run used ORE's Forward scheme, "
            "--set scheme=forward refines them."
        )
    return Contents(factors=pd.DataFrame(mapper.proposals.values()), portfolio=portfolio, left_out=left_out)


def _rows(
    table: Table, params: SensitivityParams, left_out: dict[str, str], context: Context
) -> pd.DataFrame:
    rows = pd.DataFrame(
        {
            "trade": table.text("TradeId", required=True),
            "par": table.text("IsPar").str.lower().isin(["true", "1", "y", "yes"]),
            "key_1": table.text("Factor_1", required=True),
            "key_2": table.text("Factor_2"),
            **{f"size_{n}": np.nan_to_num(table.numbers(f"ShiftSize_{n}")) for n in (1, 2)},
            "delta": table.numbers("Delta"),
            "gamma": table.numbers("Gamma"),
        }
    )
    keyed = rows["key_1"].str.contains("/.") & ~rows["key_1"].str.startswith("Theta")
    left_out |= dict.fromkeys(rows["key_1"][~keyed], "not a market risk factor")
    table.refuse(
        (rows["key_2"] != "") & ~rows["key_2"].str.contains("/[^/ ]"),
        "Factor_2",
        "{cell} is not a key of ORE.",
    )
    table.refuse(keyed & rows["delta"].isna() & (rows["key_2"] == ""), "Delta", "the delta is missing.")
    keep = keyed
    for param, cells in (
        ("scenario", table.text("Scenario")),
        ("risk", rows["par"].map({True: "par", False: "zero"})),
    ):
        choices, chosen = cells[keep].unique().tolist(), getattr(params, param)
        if chosen not in choices and (len(choices) > 1 or chosen):
            raise unsettled(
                ("params", param),
                f"{table.path} has rows for {listing(choices, 20)}, which must not be added up. "
                f"Pass --set {param}=NAME.",
            )
        left_out |= {f"{param} {other}": "not chosen" for other in choices if chosen and other != chosen}
        keep = keep & (cells == (chosen or next(iter(choices), "")))
    currencies = table.text("Currency").str.upper()[keep].unique()
    if len(currencies) != 1:
        raise BadInput(
            f"{table.path} needs sensitivities in one currency, and has {listing(currencies) or 'none'}."
        )
    if currencies[0]:
        context.note(f"Amounts are in {currencies[0]}.")
    return rows[keep]


class _Mapper:
    """Each key's factor, and how many bumps make one unit of it."""

    def __init__(self, params: SensitivityParams, file: InputFile, context: Context, *, par: bool) -> None:
        self._params, self._file, self._context, self._par = params, file, context, par
        self._links: dict[tuple[str, frozenset[str]], list[Link]] = {}
        for link in links(context.market, file.options.names):
            self._links.setdefault(self._group(link.key), []).append(link)
        self._bumps = _bumps(params, file, context)
        self._targets: dict[tuple[str, float], Target] = {}
        self._renamed: dict[str, None] = {}
        self._unsized: dict[str, None] = {}
        self.proposals: dict[str, dict[str, str]] = {}

    def target(self, text: str, size: float) -> Target:
        if (text, size) not in self._targets:
            key = Key.parse(text)
            if key is None:
                raise BadInput(f"{self._file.path}: {text} is not a key of ORE.")
            self._targets[text, size] = self._find(key, self._sizes(key, size))
        return self._targets[text, size]

    def report(self) -> None:
        if self._renamed:
            self._context.note(f"Read {listing(self._renamed, 50)}.")
        if self._unsized:
            self._context.note(
                "Neither the file nor a config gives the size of these bumps, "
                "so each has a factor of its own on "
                f"which 1pt is one bump: {listing(self._unsized, 50)}."
            )

    @staticmethod
    def _group(key: Key) -> tuple[str, frozenset[str]]:
        return key.type, frozenset((key.name[:3], key.name[3:]) if key.type == "FXSpot" else (key.name,))

    def _sizes(self, key: Key, size: float) -> dict[str, float]:
        """The bump in each unit in which it is known. The first is the unit to propose."""
        kind, params = key.kind, self._params
        how, stated = self._bumps.get((key.type, key.name)) or self._bumps.get((key.type, "*"), ("", 0.0))
        if how == "absolute" and size and not math.isclose(size, stated, abs_tol=1e-6):
            raise unsettled(
                ("params", "config"),
                f"{self._file.path} bumps {key} by {size:g}, but the config says {stated:g}. "
                "Pass this run's with --set config=FILE.",
            )
        size = stated if how == "absolute" else size
        sizes = {kind.unit: shifted(size, kind.power)} if size else {}
        if how == "relative":
            relative = {"%": shifted(stated, 2)}
            return (
                sizes | relative if kind.asset_class in ("rates", "credit", "inflation") else relative | sizes
            )
        if kind.is_price and size and key.name in params.spots:
            return {"%": 100 * size / params.spots[key.name]} | sizes
        if kind.is_price and not how:
            if params.bump is None:
                raise unsettled(
                    ("params", "bump"),
                    f"{self._file.path} does not say what share of the price the bump of {key} is. "
                    "Pass the run's "
                    "sensitivity.xml with --set config=FILE, state it with --set bump=1%, "
                    f"or give --set spots.{key.name}=PRICE.",
                )
            self._context.note(f"Prices are taken to have been bumped by {params.bump.value:g}%.")
            return {"%": params.bump.value} | sizes
        return sizes

    def _find(self, key: Key, sizes: dict[str, float]) -> Target:
        if not sizes:
            self._unsized[str(key)] = None
            self.proposals[f"{key}/bumps"] = {
                **key.definition("pt"),
                "id": f"{key}/bumps",
                "tenor": "",
                "why": "1pt is one bump",
            }
            return Target(f"{key}/bumps", 1.0)
        fitting = [one for one in self._links.get(self._group(key), ()) if one.key.labels in ((), key.labels)]
        link = next((one for one in fitting if one.stated or one.unit in sizes), None)
        if link is None:
            unit = self.proposals[str(key)]["unit"] if str(key) in self.proposals else next(iter(sizes))
            self.proposals[str(key)] = key.definition(unit)
            link = Link(str(key), unit, key, True)
        inverted = link.faces(key.type, key.name) < 0
        if link.unit not in sizes or (inverted and link.unit != "%"):
            raise BadInput(
                f"{link.id} moves in {link.unit}, but the bump of {key} is known only in {listing(sizes)}."
            )
        if link.id != str(key):
            self._renamed[f"{key} as {link.id}" + " (inverted)" * inverted] = None
        hazard = 1 / (1 - self._params.recovery) if link.is_spread and not self._par else 1
        if hazard != 1:
            self._context.note(
                f"A hazard rate moves by its spread's shock / (1 - {self._params.recovery:g})."
            )
        return Target(link.id, hazard / sizes[link.unit], inverted)


def _bumps(params: SensitivityParams, file: InputFile, context: Context) -> Bumps:
    path = Path(params.config) if params.config else file.path.with_suffix(".xml")
    if not params.config and not (file.data and path.is_file()):
        return {}
    root = read_xml(path)
    if root.tag != "SensitivityAnalysis":
        raise unsettled(("params", "config"), f"{path} is not ORE's sensitivity configuration.")
    context.note(f"The bumps are as {path.name} configures them.")
    bumps: Bumps = {}
    for item in root.findall("*/*"):
        how, size = (
            next((one.text or "" for one in item.findall(tag) if not one.attrib), "").strip()
            for tag in ("ShiftType", "ShiftSize")
        )
        try:
            if item.tag in _CONFIGURED and item.attrib and size and 0 < abs(float(size)) < math.inf:
                bumps[_CONFIGURED[item.tag], next(iter(item.attrib.values()))] = how.lower(), float(size)
        except ValueError:
            raise BadInput(f"{path}, {item.tag}: the ShiftSize {size!r} is not a number.") from None
    return bumps


SENSITIVITIES = Reader(
    name="ore_sensitivities",
    version="1",
    params=SensitivityParams,
    run=read,
    reads=("portfolio", "factors"),
    recognises=lambda file: all(
        header.lower().replace("_1", "") in file.head[:2000].replace(" ", "") for header in _HEADERS
    ),
)
