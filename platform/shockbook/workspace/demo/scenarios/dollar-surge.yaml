id: dollar-surge
name: The dollar surges
narrative:
  description: The main common move of the dollar's exchange rates, three standard deviations in its favour.
  objective: Risk management
  scope: Global
severity: moderate
horizon: 3M
category: market
tags: [statistical, fx]
generator: pca
params:
  factors: [EURUSD, GBPUSD, AUDUSD, USDCAD, USDZAR, USDKRW]
  components: {1: +3sd}
  imply: true
  covariance: {as_of: 2018-06-29}
