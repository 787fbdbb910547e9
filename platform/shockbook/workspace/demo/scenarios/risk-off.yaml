id: risk-off
name: Growth scare
narrative:
  description: Weak data in several large economies sends investors out of shares and credit and into government bonds.
  objective: Risk management
  trigger: Three months of falling new orders
  transmission: Earnings forecasts are cut, spreads widen, and markets price rate cuts
  scope: Global
  macro_assumptions: {growth: Stalls, inflation: Drifts below target, policy: Three cuts}
themes:
  equity: Cyclical and technology shares fall furthest
  rates: The curve steepens as the front end rallies
  credit: High yield widens four times as much as investment grade
  fx: The dollar gains on everything but the havens
severity: severe
horizon: 3M
category: macro
tags: [growth]
generator: hypothetical
params:
  shocks:
    SPX: {shock: -18%, rationale: Close to the fall of late 2018}
    NASDAQ: -22%
    VIX: +28pt
    WTI: -28%
    EURUSD: -5%
    GBPUSD: -6%
    AUDUSD: -10%
    USDCAD: +6%
    USDJPY: -7%
    USDCHF: -2%
    USDZAR: +15%
    USDKRW: +8%
    UST_3M: -60bp
    UST_2Y: -95bp
    UST_5Y: -90bp
    UST_10Y: -75bp
    UST_30Y: -55bp
    IG_OAS: +55bp
    HY_OAS: +220bp
measured_on: [SPX, WTI, EURUSD, USDJPY]
overrides:
  - target: US_BANKS
    shock: -30%
    rationale: Lower rates squeeze margins on top of the market's fall.
portfolios: [main, treasury]
