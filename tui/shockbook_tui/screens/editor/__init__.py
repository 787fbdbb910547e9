"""Writing a scenario, with its figures kept up to date."""
