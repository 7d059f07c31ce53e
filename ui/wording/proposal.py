"""A retailer's proposal, in the HTML that Qt prints. Paper is white, whatever the theme."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from html import escape
from math import ceil, isfinite

from promotool.domain.loading_dates import Basis
from promotool.domain.promotions import Promotion, lump_sum
from promotool.domain.weeks import monday, week_label, week_of
from promotool.domain.wording import in_currency
from promotool.workspace.promotions import trade_documents
from promotool.workspace.promotions.review import PromotionPlan
from promotool.workspace.promotions.trade_documents import Funding, Offer

from .. import formats
from . import loading_text
from .change_text import figure

_MOST_WEEKS_ACROSS = 7
"""The number of week columns that fit across an A4 page."""
_BASES = {False: "on scans", True: "off the invoice"}
"""How a rebate is paid, by whether it is off-invoice."""
_STYLE = """
body { color: #1b2330; font-size: 9pt; }
h1 { font-size: 20pt; font-weight: 600; margin: 2px 0; }
h2 { font-size: 11pt; font-weight: 600; color: #1f66c1; margin: 24px 0 4px; }
p { margin: 0 0 6px; }
table.rows { border-collapse: collapse; margin: 6px 0 10px; }
th { background: #f1f3f6; color: #5b6676; font-size: 8pt; font-weight: 400; padding: 5px; }
th { white-space: pre; }
td.cell { border-bottom: 1px solid #d5dae1; padding: 5px; }
td.total { font-weight: 600; padding: 5px; }
td.tile { background: #e7f0fc; padding: 10px; }
.kicker { color: #1f66c1; font-weight: 600; }
.lead { font-size: 11pt; }
.figure { font-size: 15pt; font-weight: 600; color: #1f66c1; }
.muted { color: #5b6676; font-size: 8pt; }
"""


def html(plan: PromotionPlan, today: date, currency: str = "", sender: str = "") -> str:
    promotion, (weeks, offers) = plan.promotion, trade_documents.proposal(plan)
    state = "" if promotion.status == "Final" else f" · {promotion.status.upper()}"
    prices = currency and f" Prices are in {escape(currency)}."
    return f"""<html><head><style>{_STYLE}</style></head><body>
<p class="kicker">PROMOTION PROPOSAL{state}</p>
<h1>{escape(trade_documents.title(promotion))}</h1>
<p class="lead">For {escape(promotion.retailer)} ·
{formats.period(promotion.start, promotion.end)} ({week_label(promotion.week)})</p>
<p>Loading {loading_text.period(*plan.loading_dates, plan.loading_basis)}</p>
{sender and f"<p>From {escape(sender)}</p>"}
{_tiles(plan, weeks, offers, escape(plan.conversion.noun))}
<h2>The offer</h2>{_offer(offers, escape(currency))}
{_terms(plan, offers, escape(currency))}
<h2>Proposed deliveries</h2>
<p class="muted">{escape(plan.conversion.label)} per week, normal demand included.
Shop-floor weeks are in bold.
Later orders are usually lower while stock sells through.</p>
{_deliveries(promotion, weeks, offers)}
<p class="muted">Reference {escape(promotion.promo_id)} · prepared on {formats.day(today)}.
Volumes are forecasts, not orders.{prices}</p></body></html>"""


def _tiles(plan: PromotionPlan, weeks: range, offers: Sequence[Offer], unit: str) -> str:
    expected = sum(offer.expected or 0 for offer in offers)
    tiles = {
        f"Expected sales to shoppers, {unit}": formats.number(expected or None) or "–",
        f"Proposed deliveries, {unit}": formats.number(sum(sum(o.deliveries) for o in offers)),
    }
    if plan.loading_basis is Basis.AGREED:
        tiles["Loading from"] = formats.day(plan.loading_dates[0])
    else:
        tiles["First delivery in the week of"] = formats.day(monday(weeks.start))
    cells = '<td width="2%"></td>'.join(
        f'<td class="tile" width="32%"><span class="muted">{title}</span><br>'
        f'<span class="figure">{text}</span></td>'
        for title, text in tiles.items()
    )
    return f'<table width="100%" cellspacing="0" style="margin-top: 14px"><tr>{cells}</tr></table>'


def _offer(offers: Sequence[Offer], currency: str) -> str:
    shared = [d for d in offers[0].drivers if all(d in offer.drivers for offer in offers)]
    notes = [[d for d in offer.drivers if d not in shared] for offer in offers]
    if len({offer.loading for offer in offers}) > 1:
        for offer, own in zip(offers, notes, strict=True):
            own += [f"Loading {formats.period(*offer.loading)}"] if offer.loading else []
    columns = {
        in_currency("Regular<br>price", currency): [
            figure(offer.regular_price, 2) for offer in offers
        ],
        in_currency("Promotion<br>price", currency): [
            figure(offer.promo_price, 2) for offer in offers
        ],
        "Normal<br>sales": [formats.number(offer.normal) for offer in offers],
        "Expected<br>sales": [formats.number(offer.expected) for offer in offers],
        **_funding_columns([offer.funding for offer in offers], currency),
    }
    filled = {title: cells for title, cells in columns.items() if any(cells)}
    names = map(_name, offers, notes)
    rows = zip(names, *filled.values(), strict=True)
    return f"<p>{escape(' · '.join(shared))}</p>{_table(['Product', *filled], rows)}"


def _funding_columns(funding: Sequence[Funding | None], currency: str) -> dict[str, list[str]]:
    is_mixed = len({one.is_off_invoice for one in funding if one}) > 1

    def rebate(one: Funding) -> str:
        ways = {
            "rebate": _with_unit("{}", "per unit"),
            "rebate_per_case": _with_unit("{}", "per case"),
            "rebate_percent": _with_unit("{}%", f"of {figure(one.list_price, 2) or 'list price'}"),
        }
        said = [
            ways[name].format(figure(amount, 0 if name == "rebate_percent" else 2))
            for name, amount in one.rebates.items()
        ]
        return "<br>".join([*said, _BASES[one.is_off_invoice]] if is_mixed else said)

    def earned_on(one: Funding) -> str:
        if [*one.rebates] == ["rebate_per_case"] and one.case_pack > 0:
            return _with_unit(formats.number(one.units / one.case_pack), "cases")
        return _with_unit(formats.number(one.units), "units")

    cells: dict[str, Callable[[Funding], str]] = {
        "Rebate": rebate,
        "Earned<br>on": earned_on,
        in_currency("Expected<br>rebate", currency): lambda one: formats.number(one.amount),
    }
    return {title: [text(one) if one else "" for one in funding] for title, text in cells.items()}


def _with_unit(amount: str, unit: str) -> str:
    return f'{amount}<br><span class="muted">{unit.replace(" ", "&nbsp;")}</span>'


def _terms(plan: PromotionPlan, offers: Sequence[Offer], currency: str) -> str:
    """Say which units earn the rebates, what those come to, and what the lump sum is."""
    funded = [offer.funding for offer in offers if offer.funding]
    bases = sorted({funding.is_off_invoice for funding in funded})
    said = [_earned_by(plan, offers, basis, is_only=len(bases) == 1) for basis in bases]
    if len(funded) > 1 and isfinite(total := sum(funding.amount for funding in funded)):
        said.append(f"In all, it is expected to come to {formats.money(total, currency)}.")
    if whole := lump_sum(plan.promotion.lines):
        amount = f"{figure(whole, 0)} {currency}".strip()
        said.append(f"A lump sum of {amount} is paid once for the whole promotion.")
    return f"<p>{' '.join(said)}</p>" if said else ""


def _earned_by(
    plan: PromotionPlan, offers: Sequence[Offer], is_off_invoice: bool, *, is_only: bool
) -> str:
    """Say which units earn a rebate that is paid off the invoice, or else on scans."""
    rebate = "The rebate" if is_only else f"A rebate {_BASES[is_off_invoice]}"
    if not is_off_invoice:
        days = formats.period(plan.promotion.start, plan.promotion.end)
        return f"{rebate} is paid on all that shoppers buy on the shop-floor days, {days}."
    days = "as given for each product"
    if len({offer.loading for offer in offers}) == 1:
        days = loading_text.period(*plan.loading_dates, plan.loading_basis)
    return (
        f"{rebate} is paid on all that is shipped between the loading dates, {days}, "
        "normal orders included."
    )


def _deliveries(promotion: Promotion, weeks: range, offers: Sequence[Offer]) -> str:
    def title(week: int) -> str:
        text = f"{formats.short_week(week)}<br>{formats.day(monday(week), 'd MMM')}"
        return f"<b>{text}</b>" if promotion.week <= week <= week_of(promotion.end) else text

    tables, across = [], ceil(len(weeks) / ceil(len(weeks) / _MOST_WEEKS_ACROSS))
    for first in range(0, len(weeks), across):
        part = slice(first, first + across)
        rows = [[_name(offer), *map(formats.number, offer.deliveries[part])] for offer in offers]
        totals = map(sum, zip(*(offer.deliveries[part] for offer in offers), strict=True))
        total = ["Total", *map(formats.number, totals)]
        tables.append(_table(["Product", *map(title, weeks[part])], rows, total))
    return "".join(tables)


def _name(offer: Offer, notes: Sequence[str] = ()) -> str:
    below = " · ".join([offer.sku, *notes] if offer.description else notes)
    name = escape(offer.description or offer.sku)
    return f'{name}<br><span class="muted">{escape(below)}</span>' if below else name


def _table(titles: Sequence[str], rows: Iterable[Sequence[str]], total: Sequence[str] = ()) -> str:
    """Return an HTML table. The titles and cells must already be escaped."""
    body = "".join(_row("td", "cell", row) for row in rows)
    return (
        f'<table class="rows" width="100%"><thead>{_row("th", "title", titles)}</thead>'
        f"{body}{_row('td', 'total', total) if total else ''}</table>"
    )


def _row(tag: str, style: str, cells: Sequence[str]) -> str:
    sides = ['align="left" width="30%"', *['align="right"'] * (len(cells) - 1)]
    parts = (
        f'<{tag} class="{style}" valign="middle" {side}>{cell}</{tag}>'
        for side, cell in zip(sides, cells, strict=True)
    )
    return f"<tr>{''.join(parts)}</tr>"
