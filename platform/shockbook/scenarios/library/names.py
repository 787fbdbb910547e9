"""The library name, CATEGORY-THEME-SEVERITY-HORIZON-VERSION (the Methodology, section 9.2)."""

import re
from collections.abc import Mapping
from typing import Any

CATEGORIES = {"regulatory": "REG", "market": "MKT", "macro": "MACRO", "tail": "TAIL"}
_SEVERITIES = {"mild": "MILD", "moderate": "MOD", "severe": "SEV", "extreme": "EXT"}
_NOT_GIVEN = "NA"


def library_name(id: str, labels: Mapping[str, Any], version: int) -> str:
    """Such as `MKT-RATES-FLATTENER-SEV-1M-v2`. The theme defaults to the id, and a missing part is NA."""
    parts = (
        CATEGORIES.get(labels.get("category") or ""),
        "-".join(re.findall(r"[^\W_]+", (labels.get("theme") or id).upper())),
        _SEVERITIES.get(labels.get("severity") or ""),
        (labels.get("horizon") or "").upper(),
        f"v{version}",
    )
    return "-".join(part or _NOT_GIVEN for part in parts)
