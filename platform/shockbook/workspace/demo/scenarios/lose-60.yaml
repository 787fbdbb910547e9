id: lose-60
name: The likeliest way to lose 60
narrative:
  description: The least surprising quarter that would use up the book's whole loss limit.
  objective: Reverse stress test
  scope: Global
severity: severe
horizon: 3M
category: tail
tags: [statistical]
generator: reverse
params: {portfolio: main, loss: 60}
