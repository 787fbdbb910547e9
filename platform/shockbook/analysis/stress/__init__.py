"""A portfolio in every named crisis and a few standard shocks."""
