"""Start from a standard market, macro or tail scenario."""
