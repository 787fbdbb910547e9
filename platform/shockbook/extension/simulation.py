"""The parts of a scenario set, after Reynolds' framework."""

from shockbook.risk.simulation import (
    DAYS_A_YEAR,
    FEWEST_CHANGES,
    Codependence,
    Joint,
    LeftOut,
    Marginal,
    Modelled,
    Period,
    Preprocessor,
    Process,
    Reweighter,
    Sample,
    Sampler,
    Transformation,
    Transformed,
    leave_out,
)

__all__ = [
    "DAYS_A_YEAR",
    "FEWEST_CHANGES",
    "Codependence",
    "Joint",
    "LeftOut",
    "Marginal",
    "Modelled",
    "Period",
    "Preprocessor",
    "Process",
    "Reweighter",
    "Sample",
    "Sampler",
    "Transformation",
    "Transformed",
    "leave_out",
]
