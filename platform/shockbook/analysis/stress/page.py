"""A stress test as a page to send on. All text is escaped, and nothing is fetched."""

from collections.abc import Sequence
from dataclasses import replace

from shockbook.analysis.stress.losses import StressLoss
from shockbook.scenarios.pnl.total import signed_percent
from shockbook.tables import Table
from shockbook.tables.page import document, escaped, fragment

Row = tuple[StressLoss, str, str]
"""A loss, its label and its dates."""

_STYLE = """
main{font:14px/1.45 system-ui,sans-serif;color:#1d2430;max-width:72em;margin:auto;print-color-adjust:exact}
h1{font-size:1.7em;margin:0}h2{font-size:1.1em;margin:1.8em 0 .4em}
small,.about,li{color:#5b6472}.about{margin:.2em 0 1.2em}li{font-size:13px;margin:.2em 0}
ul{padding-left:1.2em}
.worst{background:#f4f5f7;border-left:4px solid #c0392b;padding:.8em 1.1em}
.worst b{font-size:1.7em;display:block}
.losses{border-collapse:collapse;width:100%}.losses tr{break-inside:avoid}
.losses th{font-size:12px;color:#5b6472;text-align:left}
.losses td,.losses th{padding:3px 8px;border-bottom:1px solid #e6e8ec}
.losses .n{text-align:right;white-space:nowrap;font-variant-numeric:tabular-nums}
small{white-space:nowrap}
.bar{width:24%;min-width:6em}.bar div{height:12px;min-width:1px;background:#c0392b}
.bar .gain{background:#1a8a4a}
.bar .warning{background:repeating-linear-gradient(45deg,#b87400 0 3px,#f3dfb8 3px 6px)}
.flag{color:#9a6100;font-weight:600}
.parts{display:flex;flex-wrap:wrap;gap:1em 2em}.parts>div{flex:0 1 calc(50% - 1em);min-width:22em}
.parts .shockbook table{width:100%}
"""


def stress_page(
    subject: str, rows: Sequence[Row], caveat: str, parts: Sequence[Table], notes: Sequence[str]
) -> str:
    worst, totals = rows[0][0], [loss.answer.total for loss, _, _ in rows]
    scale = max(*totals, 0.0), min(*totals, 0.0)
    ranked, apart = ([row for row in rows if row[0].answer.complete == wanted] for wanted in (True, False))
    warning = f"{len(apart)} of {len(rows)} totals are incomplete, and the true losses may be larger."
    titled = (replace(one, title="") for one in parts)
    body = [
        f'<style>{_STYLE}</style><main><h1>Stress test</h1><p class="about">{escaped(subject)}</p>',
        f'<div class="worst">The worst of {len(rows)} scenarios<b>{escaped(worst.answer.text)}</b>',
        f"{escaped(worst.scenario.name)} ({escaped(rows[0][2])}). {escaped(caveat)}",
        f'<div class="flag">{warning}</div>' * bool(apart),
        "</div>",
        _losses("Every scenario, worst first", ranked, *scale),
        _losses("Incomplete, and so not ranked", apart, *scale),
        '<h2>What drives the worst</h2><div class="parts">',
        *(fragment("", [table], ()) for table in titled),
        "</div><h2>What this assumes</h2><ul>",
        *(f"<li>{escaped(note)}</li>" for note in notes),
        "</ul></main>",
    ]
    return document(f"Stress test of {subject}", "".join(body))


def _losses(title: str, rows: Sequence[Row], high: float, low: float) -> str:
    if not rows:
        return ""
    span, lines = (high - low) or 1.0, []
    for loss, label, when in rows:
        answer = loss.answer
        left, width = 100 * (min(answer.total, 0) - low) / span, 100 * abs(answer.total) / span
        flag = f'<div class="flag">{answer.flag}</div>' * (not answer.complete)
        lines.append(
            f"<tr><td>{escaped(loss.scenario.name)} <small>{escaped(label)}</small>{flag}</td>"
            f"<td><small>{escaped(when)}</small></td>"
            f'<td class="n">{escaped(answer.money(answer.total))}</td>'
            f'<td class="n"><b>{"" if answer.percent is None else signed_percent(answer.percent)}</b></td>'
            f'<td class="bar"><div class="{answer.tone}" style="margin-left:{left:.1f}%;width:{width:.1f}%">'
            "</div></td></tr>"
        )
    percent = "Of net assets" * (rows[0][0].answer.percent is not None)
    head = f'<th>Scenario</th><th>Dates</th><th class="n">P&amp;L</th><th class="n">{percent}</th><th></th>'
    return f'<h2>{title}</h2><table class="losses"><tr>{head}</tr>{"".join(lines)}</table>'
