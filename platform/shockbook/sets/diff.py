"""What changed between two versions of a set."""

from typing import Any

import pandas as pd

from shockbook.scenarios.diff import FieldChange
from shockbook.sets.version import SetVersion


def diff(old: SetVersion, new: SetVersion) -> list[FieldChange]:
    before, after = _content(old), _content(new)
    return [
        FieldChange(name, before.get(name), after.get(name))
        for name in {**before, **after}
        if before.get(name) != after.get(name)
    ]


def _content(version: SetVersion) -> dict[str, Any]:
    """All that an approval vouches for, but the statistics, under dotted names."""
    content = version.definition.to_json()
    content["blocks"] = {block.pop("name"): block for block in content["blocks"]}
    content["as_of"] = version.as_of.isoformat()
    content["members"] = {id: block["name"] for block in version.outcome.blocks for id in block["factors"]}
    content["inputs"] = version.recipe.inputs
    content["settings"] = version.recipe.settings
    content["components"] = {
        f"{one.kind} {one.name}": f"{one.plugin} {one.version}" for one in version.recipe.components
    }
    content["calibration"] = version.outcome.calibrations
    (flat,) = pd.json_normalize(content).to_dict("records")
    return dict(flat)
