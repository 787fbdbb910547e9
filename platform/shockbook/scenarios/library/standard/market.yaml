# Each move is of a role, as the role is quoted: major_fx is the currency's value in dollars.
# A curve gives a few tenors, of which one is 10Y, and runs straight between them. Every size is illustrative.
rates-up:
  name: Rates up in parallel
  severity: severe
  horizon: 1M
  regime: none
  tags: [rates]
  narrative:
    description: Yields rise by the same amount at every maturity, while other markets stand still.
    objective: Measuring outright duration
    trigger: Markets raise their estimate of where policy rates will settle
  themes: {rates: The whole curve shifts up and its volatility rises}
  leads: [safe_rate]
  moves: {safe_rate: +100bp, rates_vol: +20bp}

rates-down:
  name: Rates down in parallel
  severity: severe
  horizon: 1M
  regime: none
  tags: [rates]
  narrative:
    description: Yields fall by the same amount at every maturity, while other markets stand still.
    objective: Measuring outright duration, and liabilities that lengthen as yields fall
    trigger: Markets lower their estimate of where policy rates will settle
  themes: {rates: The whole curve shifts down and its volatility rises}
  leads: [safe_rate]
  moves: {safe_rate: -100bp, rates_vol: +20bp}

rates-steepener:
  name: Curve steepens
  severity: severe
  horizon: 1M
  regime: none
  tags: [rates, curve]
  narrative:
    description: Investors ask more for holding long bonds while policy pins the front end.
    objective: Measuring exposure to the slope of the curve
    trigger: Heavy issuance meets weak auctions
  themes: {rates: Long yields rise and short ones barely move}
  leads: [safe_rate]
  moves:
    safe_rate: {3M: +0bp, 2Y: +15bp, 10Y: +80bp, 30Y: +100bp}
    rates_vol: +15bp

rates-flattener:
  name: Curve flattens
  severity: moderate
  horizon: 1M
  regime: none
  tags: [rates, curve]
  narrative:
    description: Rate rises are brought forward, and the long end doubts that they will last.
    objective: Measuring exposure to the slope of the curve
    trigger: A central bank signals faster tightening
  themes: {rates: Short yields rise far more than long ones}
  leads: [safe_rate]
  moves:
    safe_rate: {3M: +90bp, 2Y: +100bp, 10Y: +40bp, 30Y: +15bp}
    rates_vol: +15bp

rates-twist:
  name: Curve twists
  severity: moderate
  horizon: 1M
  regime: none
  tags: [rates, curve]
  narrative:
    description: Short yields fall and long yields rise, turning the curve about five years.
    objective: Finding curve risk in a book whose duration nets to little
    trigger: Rates are cut while doubts grow about the public finances
  themes: {rates: The two ends move in opposite directions}
  leads: [safe_rate]
  moves:
    safe_rate: {3M: -60bp, 2Y: -45bp, 5Y: +0bp, 10Y: +40bp, 30Y: +60bp}
    rates_vol: +15bp

credit-ig:
  name: Investment-grade spreads widen
  severity: severe
  horizon: 1M
  regime: risk_off
  tags: [credit]
  narrative:
    description: Large borrowers are downgraded, and funds that must hold high grades sell into a thin market.
    objective: Measuring spread duration in high-grade credit
    trigger: Several big BBB issuers are put on negative watch
    transmission: Fund outflows force sales, and dealers will not add to their inventory
  themes: {credit: High grades widen by half or more and high yield follows, equity: Shares slip}
  leads: [ig_spread]
  moves:
    ig_spread: +80bp
    hy_spread: +250bp
    senior_spread: +80bp
    sub_spread: +160bp
    credit_basis: +25bp
    equity: -4%

credit-hy:
  name: High-yield spreads widen
  severity: severe
  horizon: 1M
  regime: risk_off
  tags: [credit]
  narrative:
    description: Defaults rise among indebted companies, and the market for refinancing them shuts.
    objective: Measuring exposure to low-rated credit
    trigger: Two large leveraged borrowers miss payments
    transmission: Lenders pull back from every weak name, while strong ones keep their access
  themes: {credit: High yield widens six times as much as investment grade, equity: Shares slip}
  leads: [hy_spread]
  moves: {hy_spread: +240bp, ig_spread: +40bp, em_spread: +120bp, sub_spread: +110bp, credit_basis: +30bp, equity: -4%}

equity-selloff:
  name: Equity sell-off
  severity: moderate
  horizon: 1M
  regime: risk_off
  tags: [equity]
  narrative:
    description: Shares fall in an orderly correction, and credit and bonds react as they usually do.
    objective: Measuring equity exposure net of its usual hedges
    trigger: A disappointing earnings season
    transmission: Funds that target volatility cut their holdings
  themes: {equity: A broad fall of a tenth, rates: A modest rally, credit: Spreads drift wider}
  leads: [equity, em_equity]
  moves:
    equity: -10%
    em_equity: -13%
    dividend: -3%
    equity_vol: +14pt
    equity_skew: +2pt
    safe_rate: {3M: -10bp, 2Y: -25bp, 10Y: -25bp, 30Y: -20bp}
    ig_spread: +20bp
    hy_spread: +90bp

equity-crash:
  name: Equity crash
  severity: extreme
  horizon: 1W
  regime: risk_off
  tags: [equity]
  narrative:
    description: Shares lose nearly a third in days, too fast for hedges to be adjusted.
    objective: Measuring gap risk and short convexity
    trigger: A fall sets off mechanical selling
    transmission: Margin calls and option hedging feed on each other, and money runs to government bonds
    analog: October 1987
  themes: {equity: Everything falls together, rates: A flight to quality, credit: Spreads gap wider, fx: Havens gain}
  leads: [equity, em_equity]
  moves:
    equity: -30%
    em_equity: -35%
    dividend: -15%
    equity_vol: +50pt
    equity_skew: +6pt
    correlation: +30pt
    safe_rate: {3M: -70bp, 2Y: -90bp, 10Y: -75bp, 30Y: -55bp}
    ig_spread: +70bp
    hy_spread: +300bp
    haven_fx: +6%
    em_fx: -9%
    oil: -15%
    gold: +5%

usd-strength:
  name: The dollar strengthens
  severity: severe
  horizon: 1M
  regime: none
  tags: [fx]
  narrative:
    description: The dollar gains on every currency, and most on those of commodity exporters and emerging markets.
    objective: Measuring open currency positions
    trigger: US growth and yields pull away from the rest of the world
  themes: {fx: A broad dollar rally, commodity: Dollar prices soften}
  leads: [usd, major_fx]
  moves:
    {usd: +10%, major_fx: -10%, haven_fx: -8%, commodity_fx: -12%, carry_fx: -13%, em_fx: -15%, fx_vol: +5pt,
     oil: -8%, gold: -7%, industrial_metal: -8%}

usd-weakness:
  name: The dollar weakens
  severity: severe
  horizon: 1M
  regime: none
  tags: [fx]
  narrative:
    description: Foreign holders trim their dollar assets, and the dollar falls against every currency.
    objective: Measuring open currency positions
    trigger: Reserve managers announce that they will diversify
  themes: {fx: A broad fall in the dollar, commodity: Dollar prices firm}
  leads: [usd, major_fx]
  moves:
    {usd: -9%, major_fx: +10%, haven_fx: +11%, commodity_fx: +9%, carry_fx: +6%, em_fx: +6%, fx_vol: +4pt,
     oil: +8%, gold: +10%, industrial_metal: +7%}

oil-spike:
  name: Oil spikes
  severity: moderate
  horizon: 1M
  regime: supply_shock
  tags: [commodity, oil]
  narrative:
    description: A loss of supply lifts crude by half, while other raw materials hold steady.
    objective: Measuring exposure to energy prices
    trigger: A large exporter's output is cut off
    transmission: Fuel costs squeeze margins and raise expected inflation
    analog: August 1990
  themes: {commodity: Crude alone jumps, equity: Shares fall, fx: Exporters' currencies gain}
  leads: [oil]
  moves: {oil: +50%, commodity_vol: +25pt, inflation: +35bp, equity: -8%, equity_vol: +10pt, commodity_fx: +4%}

oil-collapse:
  name: Oil collapses
  severity: moderate
  horizon: 1M
  regime: risk_off
  tags: [commodity, oil]
  narrative:
    description: Producers fight for market share, and crude loses two fifths of its price.
    objective: Measuring exposure to energy prices and to energy borrowers
    trigger: An agreement to limit output breaks down
    transmission: Indebted producers lose access to credit
    analog: Late 2014
  themes: {commodity: Crude alone slumps, credit: Energy drags high yield wider, fx: Exporters' currencies fall}
  leads: [oil]
  moves:
    {oil: -40%, commodity_vol: +25pt, inflation: -30bp, equity: -4%, ig_spread: +20bp, hy_spread: +110bp,
     commodity_fx: -8%, em_fx: -5%}

gold-rally:
  name: Gold rallies
  severity: moderate
  horizon: 1M
  regime: none
  tags: [commodity, gold]
  narrative:
    description: Savers and central banks buy gold as real yields and the dollar fall.
    objective: Measuring exposure to precious metals
    trigger: Doubts about the value of paper money
    transmission: Inflows to gold funds draw in buyers who follow trends
  themes: {commodity: Gold gains a fifth, fx: The dollar slips, rates: Yields ease}
  leads: [gold]
  moves: {gold: +20%, commodity_vol: +10pt, usd: -4%, major_fx: +4%, haven_fx: +5%, safe_rate: -20bp}

gold-slump:
  name: Gold slumps
  severity: moderate
  horizon: 1M
  regime: none
  tags: [commodity, gold]
  narrative:
    description: Funds sell their gold as real yields and the dollar rise.
    objective: Measuring exposure to precious metals
    trigger: Talk of sales from official reserves
    transmission: Outflows from gold funds trip the stops of leveraged holders
    analog: Spring 2013
  themes: {commodity: Gold loses a fifth, fx: The dollar firms, rates: Yields edge up}
  leads: [gold]
  moves: {gold: -20%, commodity_vol: +12pt, usd: +4%, major_fx: -4%, haven_fx: -5%, safe_rate: +20bp}

volatility-spike:
  name: Volatility spikes
  severity: severe
  horizon: 1W
  regime: risk_off
  tags: [volatility]
  narrative:
    description: Sellers of options rush to cover, and implied volatility rises far more than the fall in shares warrants.
    objective: Measuring short vega across markets
    trigger: A small fall wipes out leveraged products that sell volatility
    transmission: Their forced buying of options spreads from equities to other markets
    analog: February 2018
  themes: {volatility: Every surface lifts and equity skew steepens, equity: A sharp but limited fall}
  leads: [equity_vol, rates_vol, fx_vol, commodity_vol]
  moves:
    {equity_vol: +28pt, equity_skew: +5pt, rates_vol: +35bp, fx_vol: +5pt, commodity_vol: +12pt,
     correlation: +25pt, equity: -9%, em_equity: -10%, ig_spread: +12bp, hy_spread: +60bp}
