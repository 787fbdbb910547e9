"""A form built from any pydantic model, so that a plugin needs no interface code."""

from shockbook_tui.widgets.form.form import Form
from shockbook_tui.widgets.form.lookups import Lookups
from shockbook_tui.widgets.form.value_text import readable

__all__ = ["Form", "Lookups", "readable"]
