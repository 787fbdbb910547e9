"""P&L from a firm's own pricer."""
