"""Contract checks for components, and a small generated market to run them on. Needs no test framework."""

from shockbook.testing.case import CHECKS, ContractError
from shockbook.testing.contract import check
from shockbook.testing.samples import registry_with, sample_market, sample_workspace

__all__ = ["CHECKS", "ContractError", "check", "registry_with", "sample_market", "sample_workspace"]
