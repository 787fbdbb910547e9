"""A scenario set as its author writes it."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, ConfigDict, Field, field_validator, model_validator

from shockbook.market.selection import Selector
from shockbook.model import Day, Identifier, Model, Prose
from shockbook.sets.views import View
from shockbook.units import Horizon, trading_days

MOST_DRAWS = 1_000_000_000


def _as_list(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


class Part(Model):
    """A component and its parameters: `sobol`, or `{kind: pca, components: 3}`."""

    model_config = ConfigDict(extra="allow")

    kind: str
    """The component's name. Every other key is one of its parameters."""

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"kind": given} if isinstance(given, str) else given

    @property
    def params(self) -> dict[str, Any]:
        return dict(self.model_extra or {})


class Block(Model):
    """Factors that are treated alike."""

    name: Prose
    """What a reader calls them, such as interest rates."""
    select: Selector
    """The rule of membership. A new factor that meets it joins the next version."""
    split_by: Annotated[tuple[str, ...], BeforeValidator(_as_list)] = ()
    """Columns of the factor file that divide the block into curves or surfaces, each transformed alone."""
    preprocess: Annotated[tuple[Part, ...], BeforeValidator(_as_list)] = ()
    """Preprocessors, in order."""
    transform: Part | None = None
    """A transformation to fewer, abstract factors."""
    model: Part
    """How each factor, or abstract factor, moves."""


class Questions(Model):
    """Reynolds' five key questions."""

    purpose: str = ""
    """What is the set for?"""
    factors: str = ""
    """Which factors must it include?"""
    grouping: str = ""
    """How should they be grouped or altered?"""
    distributions: str = ""
    """Which distribution or process suits each?"""
    technical: str = ""
    """What limits are there on time and memory?"""


class SetDefinition(Model):
    id: Identifier
    """Names the set in commands."""
    name: str = ""
    """The default is the id."""
    description: str = ""
    """Its intended use, in plain language. Submitting needs one."""
    questions: Questions = Field(default_factory=Questions)
    """The answers that shaped it."""
    as_of: Day | None = None
    """The date of the starting levels. The default is the history's last date."""
    blocks: tuple[Block, ...] = Field(min_length=1)
    """No factor may be in two. Those in none are listed as unshocked."""
    codependence: Part
    """How the factors move together."""
    sampler: Part = Part(kind="pseudo_random")
    """Where the random numbers come from."""
    draws: int | None = Field(default=None, ge=2, le=MOST_DRAWS)
    """How many scenarios or paths. Historical windows need none: the default is all of them."""
    times: Annotated[tuple[Horizon, ...], BeforeValidator(_as_list)] = Field(min_length=1)
    """The trigger times, from the start, in rising order."""
    seed: int = Field(default=0, ge=0, lt=2**53)
    """The same seed gives the same draws."""
    chunk: int | None = Field(default=None, ge=2)
    """Draws in a chunk, a power of two. The default fits about 16 MB. Another size gives other draws."""
    views: tuple[View, ...] = ()
    """What the draws are reweighted to meet."""
    reweighter: Part = Part(kind="entropy_pooling")
    """How they are reweighted."""

    @field_validator("times")
    @classmethod
    def _rising(cls, times: tuple[str, ...]) -> tuple[str, ...]:
        days = [trading_days(time) for time in times]
        if days != sorted(set(days)):
            raise ValueError("Each time must be later than the one before.")
        return times

    @field_validator("chunk")
    @classmethod
    def _power_of_two(cls, chunk: int | None) -> int | None:
        if chunk and chunk.bit_count() != 1:
            raise ValueError("This must be a power of two, such as 1024.")
        return chunk

    @model_validator(mode="after")
    def _distinct_blocks(self) -> Self:
        names = [block.name for block in self.blocks]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"Two blocks are named {repeated[0]}. Rename one.")
        return self

    def to_json(self) -> dict[str, Any]:
        """As a file would hold it. Defaults are left out, so that adding a key never changes a digest."""
        return self.model_dump(mode="json", exclude_defaults=True)
