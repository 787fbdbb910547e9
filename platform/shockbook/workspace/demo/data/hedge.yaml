id: stay-within-limit
portfolio: main
limit: 60
instruments:
  - {name: index future, delta: {SPX: 0.1}}
  - {name: crude future, delta: {WTI: 0.1}}
  - {name: yen forward, delta: {USDJPY: 0.1}}
