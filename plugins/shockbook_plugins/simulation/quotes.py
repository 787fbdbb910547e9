"""Preprocessors that turn raw quotes into comparable levels."""

from collections.abc import Sequence
from typing import Self

import pandas as pd
from pydantic import Field, field_validator, model_validator

from shockbook.errors import BadInput, within
from shockbook.extension.context import Context
from shockbook.extension.simulation import Preprocessor, Sample
from shockbook.model import Day, Model
from shockbook.units import FactorId


class CorporateAction(Model):
    factor: FactorId
    """The share or index."""
    date: Day
    """The first day on which it is quoted after the split, or without the distribution."""
    split: float | None = Field(default=None, gt=0)
    """New shares for each old one."""
    distribution: float | None = Field(default=None, gt=0)
    """Cash for each share held the day before, in the units of the levels."""

    @model_validator(mode="after")
    def _of_some_kind(self) -> Self:
        if self.split is None and self.distribution is None:
            raise ValueError("Give a `split`, a `distribution` or both.")
        return self


class CorporateActionParams(Model):
    actions: tuple[CorporateAction, ...] = Field(min_length=1)
    """The splits and distributions."""


def corporate_actions(params: CorporateActionParams, sample: Sample, context: Context) -> pd.DataFrame:
    """Earlier levels adjusted for splits and distributions, so that neither looks like a loss.

    Each is multiplied by (1 - distribution / the close before) / split. Today's level stays as quoted.
    """
    raw = sample.table
    table = raw.copy()
    for index, action in enumerate(params.actions):
        with within("actions", str(index)):
            context.market.require_factors([action.factor])
            earlier = raw.index < pd.Timestamp(action.date)
            closes = raw.loc[earlier, action.factor].dropna() if action.factor in raw else pd.Series()
            if not len(closes) or earlier.all():
                context.note(
                    f"The action on {action.factor} of {action.date} adjusts nothing: "
                    "it is outside the block or its history."
                )
                continue
            kept = 1 - (action.distribution or 0) / closes.iloc[-1]
            if not 0 < kept <= 1:
                raise BadInput(f"The distribution must be less than the close of {action.factor} before it.")
            table.loc[earlier, action.factor] *= kept / (action.split or 1)
    return table


class MidParams(Model):
    bid: str = "{id}_BID"
    """The factor that holds the bids. {id} stands for the factor's own id."""
    ask: str = "{id}_ASK"
    """The factor that holds the asks."""
    weight: float = Field(default=0.5, ge=0, le=1)
    """The ask's share of the level."""

    @field_validator("bid", "ask")
    @classmethod
    def _has_id(cls, pattern: str) -> str:
        if "{id}" not in pattern:
            raise ValueError("This must hold {id}, as in '{id}_BID'.")
        return pattern


def _quotes(params: MidParams, ids: Sequence[str]) -> list[str]:
    return [pattern.replace("{id}", id) for id in ids for pattern in (params.bid, params.ask)]


def mid(params: MidParams, sample: Sample, context: Context) -> pd.DataFrame:
    """The average of bid and ask. Where either is missing or they are crossed, the factor's own level."""
    table = sample.table.copy()
    for group in sample.groups.values():
        for id in group:
            bid, ask = (table[name] for name in _quotes(params, [id]))
            if crossed := int((bid > ask).sum()):
                context.note(f"The bid of {id} is above its ask on {crossed:,} days, which give no mid.")
            table[id] = (bid + params.weight * (ask - bid)).where(bid <= ask, table[id])
    return table


CORPORATE_ACTIONS = Preprocessor(
    name="corporate_actions", version="1", params=CorporateActionParams, run=corporate_actions
)
MID = Preprocessor(name="mid", version="1", params=MidParams, run=mid, reads=_quotes)
