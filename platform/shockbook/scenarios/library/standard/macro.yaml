stagflation:
  name: Stagflation
  severity: severe
  horizon: 3M
  regime: inflation
  tags: [inflation, growth]
  narrative:
    description: Prices keep rising while output stalls, so central banks tighten into weakness and bonds fail to hedge shares.
    objective: Testing a book that counts on bonds to offset equities
    trigger: A lasting rise in energy and food prices feeds into wages
    transmission: Higher discount rates and thinner margins hit bonds, shares and credit at once
    scope: Global
    macro_assumptions: {growth: Near zero, inflation: Far above target, policy: Tightens}
    analog: 1973 to 1974
  themes:
    rates: Yields rise, led by the front end
    equity: Valuations and earnings both fall
    credit: Spreads widen on top of higher yields
    fx: The dollar gains
    commodity: Broad strength
  leads: [safe_rate, inflation]
  moves:
    safe_rate: {3M: +125bp, 2Y: +130bp, 10Y: +95bp, 30Y: +70bp}
    inflation: +80bp
    rates_vol: +35bp
    equity: -17%
    em_equity: -20%
    dividend: -6%
    equity_vol: +16pt
    ig_spread: +55bp
    hy_spread: +210bp
    em_spread: +170bp
    usd: +5%
    major_fx: -5%
    haven_fx: -4%
    em_fx: -9%
    oil: +35%
    gold: +12%
    industrial_metal: +10%
    agriculture: +20%

recession:
  name: Deflationary recession
  severity: severe
  horizon: 3M
  regime: risk_off
  tags: [growth, deflation]
  narrative:
    description: Demand contracts in the large economies, prices start to fall, and rates are cut quickly.
    objective: Testing exposure to the business cycle
    trigger: Households and firms cut spending to pay down debt
    transmission: Earnings fall, defaults rise, and raw materials pile up unsold
    scope: Global
    macro_assumptions: {growth: Negative for a year, inflation: Below zero, policy: Deep cuts}
  themes:
    rates: A rally led by the front end
    equity: A bear market
    credit: Low grades suffer most
    fx: The dollar and the havens gain
    commodity: Oil and metals slump while gold holds
  leads: [equity, safe_rate]
  moves:
    safe_rate: {3M: -130bp, 2Y: -130bp, 10Y: -95bp, 30Y: -75bp}
    inflation: -80bp
    equity: -22%
    em_equity: -27%
    dividend: -15%
    equity_vol: +27pt
    ig_spread: +65bp
    hy_spread: +250bp
    em_spread: +200bp
    usd: +5%
    major_fx: -6%
    haven_fx: +6%
    commodity_fx: -11%
    carry_fx: -12%
    em_fx: -12%
    oil: -35%
    gold: +6%
    industrial_metal: -25%
    agriculture: -10%

growth-surprise:
  name: Growth surprises upward
  severity: moderate
  horizon: 1M
  regime: risk_on
  tags: [growth, upside]
  narrative:
    description: Activity beats every forecast, so risky assets rally and bonds sell off.
    objective: Finding what hedges and short positions cost when things go well
    trigger: A run of strong data on output and productivity
    transmission: Investors who were cautious chase the rally, and expected cuts are priced out
    scope: Global
    macro_assumptions: {growth: Well above trend, inflation: Near target, policy: Tightens slowly}
  themes:
    rates: Yields rise and the curve steepens
    equity: A broad rally
    credit: Spreads tighten
    fx: Cyclical currencies gain and havens fall
    commodity: Oil and metals rise
  leads: [equity]
  moves:
    safe_rate: {3M: +20bp, 2Y: +45bp, 10Y: +55bp, 30Y: +50bp}
    inflation: +25bp
    equity: +12%
    em_equity: +16%
    dividend: +4%
    equity_vol: -4pt
    ig_spread: -15bp
    hy_spread: -70bp
    em_spread: -50bp
    usd: -3%
    major_fx: +4%
    haven_fx: -4%
    commodity_fx: +6%
    carry_fx: +6%
    em_fx: +6%
    oil: +15%
    gold: -6%
    industrial_metal: +15%

policy-too-tight:
  name: "Fed policy error: too tight"
  severity: severe
  horizon: 3M
  regime: none
  tags: [policy, rates]
  narrative:
    description: The Federal Reserve keeps raising rates into a slowdown, and the curve inverts as markets price the damage.
    objective: Testing exposure to funding costs and to an inverted curve
    trigger: Rates are raised again despite weak data
    transmission: Dear dollars drain credit and emerging markets
    scope: US, spreading abroad
    macro_assumptions: {growth: Slows sharply, inflation: Falls below target, policy: Tightens too far}
    analog: Late 2018
  themes:
    rates: Short yields rise while long ones fall
    equity: Shares fall
    credit: Borrowers at floating rates suffer
    fx: The dollar gains
    commodity: Prices fall with demand
  leads: [safe_rate]
  moves:
    safe_rate: {3M: +100bp, 2Y: +70bp, 10Y: -20bp, 30Y: -35bp}
    inflation: -40bp
    rates_vol: +25bp
    equity: -17%
    em_equity: -21%
    equity_vol: +20pt
    ig_spread: +50bp
    hy_spread: +200bp
    em_spread: +160bp
    funding_spread: +25bp
    usd: +7%
    major_fx: -7%
    haven_fx: -2%
    commodity_fx: -9%
    em_fx: -12%
    oil: -22%
    gold: -6%
    industrial_metal: -15%

policy-too-loose:
  name: "Fed policy error: too loose"
  severity: severe
  horizon: 3M
  regime: inflation
  tags: [policy, inflation]
  narrative:
    description: The Federal Reserve holds rates down as inflation builds, and long bonds and the dollar lose investors' trust.
    objective: Testing exposure to expected inflation and to the term premium
    trigger: High inflation is dismissed as passing
    transmission: Savers move from bonds and dollars to real assets
    scope: US, spreading abroad
    macro_assumptions: {growth: Above trend, inflation: Rising and unanchored, policy: On hold}
  themes:
    rates: The long end sells off
    equity: Higher long yields weigh on valuations
    credit: Spreads widen a little
    fx: The dollar falls
    commodity: Gold leads a broad rise
  leads: [safe_rate, inflation]
  moves:
    safe_rate: {3M: +0bp, 2Y: +25bp, 10Y: +100bp, 30Y: +125bp}
    inflation: +100bp
    rates_vol: +30bp
    equity: -7%
    em_equity: -4%
    equity_vol: +9pt
    ig_spread: +20bp
    hy_spread: +75bp
    usd: -8%
    major_fx: +8%
    haven_fx: +8%
    commodity_fx: +9%
    em_fx: +3%
    oil: +22%
    gold: +20%
    industrial_metal: +18%
    agriculture: +12%

geopolitical-crisis:
  name: Geopolitical crisis
  severity: severe
  horizon: 1M
  regime: supply_shock
  tags: [geopolitics, oil]
  narrative:
    description: Armed conflict closes a main trade route, so investors flee risk while energy and food become scarce.
    objective: Testing a sell-off in which oil rises
    trigger: Fighting breaks out in a region that exports energy
    transmission: Sanctions and lost shipments raise costs, and uncertainty halts investment
    scope: Global
    macro_assumptions: {growth: Slows, inflation: Jumps, policy: Waits}
  themes:
    rates: A flight to safety, held back by inflation
    equity: A sharp fall
    credit: Emerging borrowers suffer most
    fx: The dollar and the havens gain
    commodity: Oil, crops and gold jump
  leads: [equity, oil]
  moves:
    safe_rate: {3M: -15bp, 2Y: -35bp, 10Y: -40bp, 30Y: -30bp}
    inflation: +40bp
    equity: -15%
    em_equity: -21%
    equity_vol: +25pt
    fx_vol: +5pt
    commodity_vol: +25pt
    ig_spread: +40bp
    hy_spread: +170bp
    em_spread: +220bp
    usd: +5%
    major_fx: -6%
    haven_fx: +4%
    em_fx: -11%
    oil: +40%
    gold: +12%
    agriculture: +20%

em-contagion:
  name: Emerging-market contagion
  severity: moderate
  horizon: 3M
  regime: risk_off
  tags: [emerging, fx]
  narrative:
    description: One emerging economy devalues and investors leave the rest. Developed markets feel it at second hand.
    objective: Testing emerging-market and carry positions
    trigger: A large borrower in dollars runs out of reserves
    transmission: Funds sell what they can to meet redemptions, and carry trades unwind
    scope: Emerging markets
    macro_assumptions: {growth: Recession in emerging economies, inflation: Imported by devaluation, policy: The Fed pauses}
    analog: 1997 to 1998
  themes:
    rates: Safe bonds rally
    equity: Emerging shares fall more than twice as far as developed ones
    credit: Emerging spreads gap wider
    fx: Emerging and carry currencies slide
    commodity: Demand for oil and metals weakens
  leads: [em_fx, em_equity, em_spread]
  moves:
    em_fx: -20%
    em_equity: -28%
    em_spread: +350bp
    carry_fx: -15%
    commodity_fx: -9%
    fx_vol: +7pt
    usd: +5%
    major_fx: -4%
    haven_fx: +5%
    equity: -10%
    equity_vol: +15pt
    safe_rate: {3M: -25bp, 2Y: -50bp, 10Y: -50bp, 30Y: -40bp}
    ig_spread: +28bp
    hy_spread: +120bp
    oil: -20%
    gold: +4%
    industrial_metal: -20%
