id: one-in-ten
name: The book's worst quarter in ten years
narrative:
  description: The quarters that would have hurt this book most, blended and sized to a ten-year return period.
  objective: Setting the loss limit
  scope: Global
severity: severe
horizon: 3M
category: market
tags: [statistical]
generator: nagpal
params: {portfolio: main, years: 10}
