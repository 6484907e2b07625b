"""A file for a clerk to fill in: the coming month's row for each unit that is kept by hand."""

import csv
import io

from billing.engine.periods import Month
from billing.engine.price_book import PriceBook
from billing.engine.text import Name
from billing.monthly.due import RECENT_MONTHS, monthly_charges
from billing.monthly.unit_rules import label_of
from billing.monthly.units import WHOLE, published_units, standard_plans
from billing.parsing.tables import marked
from billing.wording import say

_HEADER = (
    Name("識別子", "Identifier"),
    Name("小売電気事業者", "Retailer"),
    Name("プラン", "Plan"),
    Name("対象の調整額", "Adjustment"),
    Name("請求月", "Bill month"),
    Name("単価（円/kWh）", "Yen per kWh"),
    Name("値引き込み（はい／いいえ）", "Subsidy included (yes/no)"),
    Name("最低料金分", "Adjustment of the minimum charge"),
    Name("出典", "Source"),
)


def units_template(book: PriceBook, month: Month) -> bytes:
    """List the charges with no formula and whatever had a unit lately, or else regulated plans."""
    wanted = {(plan.slug, charge.name) for plan, charge in monthly_charges(book, month)} | {
        (slug, adjustment)
        for slug, when, adjustment in published_units(book)
        if month.since(when) <= RECENT_MONTHS and slug in book.plans
    }
    wanted = wanted or {(plan.slug, WHOLE) for plan in standard_plans(book).values()}
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(say, _HEADER))
    for slug, adjustment in sorted(wanted):
        plan = book.plans[slug]
        names = (
            marked(say(each)) for each in (slug, plan.retailer, plan.name, label_of(adjustment))
        )
        writer.writerow([*names, month, "", "", "", ""])
    return text.getvalue().encode("utf-8-sig")  # Japanese Excel needs the byte order mark.
