"""What is worked out from scenarios and portfolios: backtests, ladders, concentrations and hedges."""
