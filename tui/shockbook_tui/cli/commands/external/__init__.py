"""P&L from the firm's own pricer."""
