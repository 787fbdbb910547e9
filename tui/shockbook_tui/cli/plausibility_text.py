"""Plausibility as text."""

from collections.abc import Mapping
from typing import Any

from shockbook import display
from shockbook_tui.cli.output import heading, notes, say, table

_MOST_ANCHORS = 30


def percent(share: float) -> str:
    return f"{display.number(100 * share)}%"


def covariance_line(details: Mapping[str, Any]) -> str:
    """Where a covariance came from."""
    if "changes" not in details:
        return f"Covariance: {details['estimator']}"
    kind = f"{'overlapping ' if details['overlap'] and details['step'] > 1 else ''}{details['step']}-row"
    decay = f", half-life {details['half_life']:g}" if "half_life" in details else ""
    return (
        f"Covariance: {details['estimator']}, on {details['changes']:,} {kind} changes "
        f"from {details['start']} to {details['end']}{decay}"
    )


def show_plausibility(data: Mapping[str, Any]) -> None:
    heading(f"Plausibility over {data['horizon_days']} days")
    say(
        f"Scenario Z {data['z']:.2f} = volatility Z {data['volatility_z']:.2f} x correlation Z "
        f"{data['correlation_z']:.2f}; Mahalanobis distance {data['distance']:.2f}"
    )
    if past := data["past"]:
        share = percent(data["exceedance"]) if data["exceedance"] else "none"
        say(f"Exceeded in {share} of {past['periods']:,} periods from {past['start']} to {past['end']}")
    chance = data["normal_exceedance"]
    say(f"Normal moves would exceed it in {percent(chance) if chance >= 1e-6 else 'under 0.0001%'}")
    say(covariance_line(data["covariance"]))
    say()
    anchors = sorted(data["anchors"], key=lambda anchor: -anchor["z_delta"])
    headers = ["Anchor", "Shock", "Z", "Others imply", "Z delta", "R2"]
    rows = (
        [
            one["factor"],
            display.shock(one["shock"], one["unit"]),
            f"{one['z']:+.2f}",
            display.shock(round(one["expected"], 9), one["unit"]),
            f"{one['z_delta']:.2f}",
            f"{one['r2']:.0%}",
        ]
        for one in anchors[:_MOST_ANCHORS]
    )
    table(headers, rows, right=headers[1:])
    if len(anchors) > _MOST_ANCHORS:
        say(f"and {len(anchors) - _MOST_ANCHORS:,} more; --json has them all")
    notes(data["notes"])
