correlation-breakdown:
  name: Correlation breakdown
  severity: severe
  horizon: 1M
  regime: none
  tags: [correlation, hedges]
  narrative:
    description: Shares, government bonds, gold and the haven currencies all fall together, so the usual hedges add to the loss.
    objective: Measuring how much the book relies on diversification
    trigger: Leveraged funds that hold every asset class must shrink at once
    transmission: They sell hedges and risky assets alike
    scope: Global
  themes:
    rates: Yields rise in a sell-off
    equity: A broad fall
    credit: Cash bonds part from their hedges
    fx: Havens fail to rally
    commodity: Gold falls too
  leads: [equity, safe_rate]
  moves:
    equity: -18%
    em_equity: -20%
    equity_vol: +25pt
    correlation: +30pt
    safe_rate: {3M: +25bp, 2Y: +60bp, 10Y: +85bp, 30Y: +90bp}
    rates_vol: +40bp
    ig_spread: +55bp
    hy_spread: +210bp
    credit_basis: +60bp
    usd: +4%
    major_fx: -3%
    haven_fx: -8%
    em_fx: -9%
    oil: +10%
    gold: -10%

liquidity-crisis:
  name: Liquidity crisis
  severity: extreme
  horizon: 2W
  regime: none
  tags: [funding, liquidity]
  narrative:
    description: Everyone wants cash. Short-term funding dries up, and even long government bonds and gold are sold to raise it.
    objective: Testing basis, funding and positions that are slow to sell
    trigger: A run on money-market funds
    transmission: Haircuts rise, dealers stop making markets, and forced sales set off more margin calls
    scope: Global
    analog: March 2020
  themes:
    rates: Bills rally while long bonds are sold
    equity: A crash
    credit: Cash bonds fall further than default swaps
    fx: A scramble for dollars
    commodity: Everything is sold
  leads: [funding_spread, credit_basis, ig_spread]
  moves:
    funding_spread: +150bp
    credit_basis: +150bp
    ig_spread: +170bp
    hy_spread: +600bp
    em_spread: +400bp
    senior_spread: +180bp
    sub_spread: +400bp
    safe_rate: {3M: -110bp, 2Y: -70bp, 10Y: +15bp, 30Y: +35bp}
    rates_vol: +60bp
    equity: -25%
    em_equity: -28%
    equity_vol: +50pt
    fx_vol: +10pt
    usd: +8%
    major_fx: -8%
    haven_fx: -3%
    commodity_fx: -14%
    carry_fx: -16%
    em_fx: -15%
    oil: -35%
    gold: -10%
    industrial_metal: -20%

counterparty-failure:
  name: A major counterparty fails
  severity: extreme
  horizon: 1M
  regime: risk_off
  tags: [funding, banks]
  narrative:
    description: >-
      A large dealer defaults and its counterparties all replace their trades at once. This is the move in markets
      only; the loss on what the dealer owes must be added to it.
    objective: Sizing the market move over which exposures would be closed out
    trigger: A dealer cannot meet a margin call
    transmission: Collateral is sold, and banks stop lending to each other
    scope: Global
    analog: September to October 2008
  themes:
    rates: A flight to government bonds
    equity: Financial shares lead a crash
    credit: Bank debt widens most, and junior debt most of all
    fx: The dollar and the havens gain
    commodity: Oil and metals slump
  leads: [senior_spread, sub_spread, funding_spread, ig_spread]
  moves:
    senior_spread: +250bp
    sub_spread: +600bp
    funding_spread: +200bp
    credit_basis: +100bp
    ig_spread: +160bp
    hy_spread: +580bp
    em_spread: +380bp
    safe_rate: {3M: -120bp, 2Y: -100bp, 10Y: -60bp, 30Y: -45bp}
    rates_vol: +50bp
    equity: -30%
    em_equity: -35%
    dividend: -20%
    equity_vol: +50pt
    fx_vol: +10pt
    usd: +7%
    major_fx: -8%
    haven_fx: +7%
    commodity_fx: -16%
    carry_fx: -18%
    em_fx: -17%
    oil: -28%
    gold: +8%
    industrial_metal: -27%

sovereign-default:
  name: Sovereign default
  severity: extreme
  horizon: 3M
  regime: risk_off
  tags: [sovereign, banks]
  narrative:
    description: >-
      A developed country outside the US restructures its debt, and doubt spreads to its neighbours and their banks.
      The write-down of the defaulter's own bonds needs an override.
    objective: Testing exposure to governments and to the banks that hold their debt
    trigger: A failed auction, and no agreement on a rescue
    transmission: Banks lose capital on their bonds, and deposits leave the region
    scope: Europe, spreading abroad
    analog: 2011 to 2012
  themes:
    rates: The safest bonds rally
    equity: Banks lead a deep fall
    credit: Governments and banks widen together
    fx: The region's currencies slide
    commodity: Gold gains and oil falls
  leads: [sovereign_spread]
  moves:
    sovereign_spread: +450bp
    senior_spread: +220bp
    sub_spread: +500bp
    funding_spread: +90bp
    ig_spread: +110bp
    hy_spread: +420bp
    em_spread: +300bp
    safe_rate: {3M: -50bp, 2Y: -80bp, 10Y: -110bp, 30Y: -110bp}
    equity: -25%
    em_equity: -28%
    equity_vol: +35pt
    fx_vol: +8pt
    usd: +12%
    major_fx: -15%
    haven_fx: +6%
    em_fx: -15%
    oil: -20%
    gold: +15%
    industrial_metal: -20%

black-swan:
  name: Black swan
  severity: extreme
  horizon: 1M
  regime: risk_off
  tags: [systemic]
  narrative:
    description: Something with no precedent halts much of the world's economy, and every market moves about as far as it ever has, at once.
    objective: Finding what breaks first when history is no guide
    trigger: Left open on purpose, such as a long failure of payment systems
    transmission: Nobody can value assets or trust a counterparty, so everyone sells
    scope: Global
  themes:
    rates: Emergency cuts
    equity: Two fifths of value is lost
    credit: Markets shut
    fx: Only the dollar and the havens are wanted
    commodity: Demand disappears and gold soars
  leads: [equity]
  moves:
    equity: -42%
    em_equity: -50%
    dividend: -35%
    equity_vol: +65pt
    equity_skew: +8pt
    correlation: +35pt
    safe_rate: {3M: -150bp, 2Y: -150bp, 10Y: -135bp, 30Y: -110bp}
    inflation: -120bp
    rates_vol: +80bp
    ig_spread: +220bp
    hy_spread: +780bp
    em_spread: +600bp
    sovereign_spread: +250bp
    senior_spread: +280bp
    sub_spread: +700bp
    funding_spread: +220bp
    credit_basis: +180bp
    usd: +13%
    major_fx: -15%
    haven_fx: +12%
    commodity_fx: -23%
    carry_fx: -25%
    em_fx: -27%
    fx_vol: +15pt
    oil: -55%
    gold: +18%
    industrial_metal: -38%
    agriculture: -15%
    commodity_vol: +45pt
