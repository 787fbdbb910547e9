id: oil-glut
name: Oil glut spreads to shares
narrative:
  description: Producers fight for market share as demand slows, and energy debt drags the wider market down.
  objective: Risk management
  trigger: An output agreement collapses
  transmission: Energy earnings and commodity currencies fall first, then broad equity
  scope: Global
severity: moderate
horizon: 1M
category: macro
tags: [commodities]
generator: conditional
params:
  anchors: {WTI: -25%, SPX: -9%}
portfolios: [main]
