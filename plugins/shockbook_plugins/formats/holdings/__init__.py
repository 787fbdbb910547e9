"""What a fund or an account holds, as sensitivities to equities, rates, spreads and currencies."""

from shockbook_plugins.formats.holdings.nport import NPORT
from shockbook_plugins.formats.holdings.reader import HOLDINGS

__all__ = ["HOLDINGS", "NPORT"]
