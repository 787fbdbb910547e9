"""Moving approved scenarios to new data."""
