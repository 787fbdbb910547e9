id: slow-burn
name: Slow-burn credit crisis
narrative:
  description: Defaults creep up for a quarter, peak in the fourth month, and ease only partly.
  objective: Capital planning
  scope: US
severity: severe
horizon: 6M
category: macro
tags: [path]
generator: hypothetical
params:
  path:
    - {time: 1M, shocks: {SPX: -5%, NASDAQ: -6%, IG_OAS: +12bp, HY_OAS: +50bp, UST_2Y: -15bp, UST_10Y: -10bp}}
    - {time: 2M, shocks: {SPX: -8%, NASDAQ: -10%, IG_OAS: +25bp, HY_OAS: +100bp, UST_2Y: -35bp, UST_10Y: -25bp}}
    - {time: 3M, shocks: {SPX: -15%, NASDAQ: -18%, IG_OAS: +45bp, HY_OAS: +180bp, UST_2Y: -70bp, UST_10Y: -50bp}}
    - {time: 4M, peak: true, shocks: {SPX: -18%, NASDAQ: -22%, IG_OAS: +50bp, HY_OAS: +200bp, UST_2Y: -90bp, UST_10Y: -70bp}}
    - {time: 5M, shocks: {SPX: -12%, NASDAQ: -15%, IG_OAS: +38bp, HY_OAS: +150bp, UST_2Y: -85bp, UST_10Y: -55bp}}
    - {time: 6M, shocks: {SPX: -8%, NASDAQ: -9%, IG_OAS: +25bp, HY_OAS: +100bp, UST_2Y: -75bp, UST_10Y: -40bp}}
