id: lehman
name: Autumn 2008
narrative:
  description: The five weeks after Lehman Brothers filed for bankruptcy, replayed on today's book.
  objective: Risk management
  trigger: A large dealer defaults
  transmission: Funding dries up, leveraged holders sell, and carry trades unwind
  scope: Global
severity: extreme
horizon: 1M
category: tail
tags: [historical, funding]
generator: historical
params: {start: 2008-09-12, end: 2008-10-15}
measured_on: [SPX, WTI, EURUSD, USDJPY]
portfolios: [main]
