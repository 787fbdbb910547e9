"""Covariance, plausibility and the backtest."""
