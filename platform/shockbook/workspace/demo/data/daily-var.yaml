id: daily-var
description: One-day and ten-day moves drawn from the last two years, for value at risk.
blocks:
  - {name: equities, select: {asset_class: equity}, model: percentage_change}
  - {name: currencies, select: {asset_class: fx}, model: percentage_change}
  - {name: oil, select: WTI, model: percentage_change}
codependence: {kind: historical, window: 2Y}
draws: 2000
times: [1d, 5d, 10d]
seed: 1
