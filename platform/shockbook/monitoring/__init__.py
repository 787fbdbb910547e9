"""The daily run: its record, its limits and breaches, the change between two runs, and trends."""
