"""From factors to drivers: tier 3 to tier 4."""
