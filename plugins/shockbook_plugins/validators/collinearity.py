"""Anchors that say the same thing twice (Golub et al., step 2)."""

from collections.abc import Iterator

from shockbook import display
from shockbook.extension.component import NoParams
from shockbook.extension.context import Context
from shockbook.extension.validator import Finding, Validator, Version


def collinearity(_: NoParams, version: Version, context: Context) -> Iterator[Finding]:
    """Puts before the reviewers the anchors that `conditional` found to be nearly collinear."""
    if version.recipe.components[0].name != "conditional":
        return
    for anchor in version.details.get("collinear", ()):
        yield Finding(
            rule="collinearity",
            level="warning",
            message=f"The other anchors explain {anchor['factor']} with an adjusted R2 of "
            f"{display.percent(anchor['adjusted_r2'], 1)}, so the implied shocks are unstable. "
            "Drop it, or use `blocks`.",
        )


COLLINEARITY = Validator(name="collinearity", version="1", run=collinearity)
