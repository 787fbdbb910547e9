"""From shocks to P&L, and what explains it."""
