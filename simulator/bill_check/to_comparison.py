"""Carries a checked bill into the comparison, as the current plan."""

from decimal import Decimal
from typing import NamedTuple
from urllib.parse import urlencode

from billing.engine.adjustments import Formula, FormulaKind
from billing.engine.areas import Area
from billing.engine.charges.bands import Banded
from billing.engine.contract import STANDARD_AMPERES, Contract, Unit
from billing.engine.errors import InputError
from billing.engine.lines import Bill
from billing.engine.periods import Month
from billing.engine.plans import SMALL_LOAD_KVA, Use
from billing.engine.price_book import PriceBook
from billing.engine.proration import DAYS_OF_LEEWAY
from billing.engine.rounding import round_half_up
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from billing.engine.usage import Usage
from billing.prices.sheets import PriceSheet
from simulator.bill_check.request import BillRequest
from simulator.comparison import sheet_links
from simulator.places.prefectures import Prefecture
from simulator.usage.shapes import TYPICAL_DAY, night_percent, with_night_percent
from simulator.usage.year import usage_by_shape


class Carried(NamedTuple):
    query: str
    notes: list[Text]


def usual_formulas(book: PriceBook, area: Area) -> list[str]:
    standard = book.standard_plan(area)
    return [formula.slug for formula in standard.formulas] if standard else []


def _candidates(book: PriceBook, area: Area) -> list[tuple[Formula, ...]]:
    """Only the area's own, past and present. Another area's would fit by chance alone."""
    usual = tuple(book.formulas[slug] for slug in usual_formulas(book, area))
    alone = [
        (formula,)
        for formula in book.formulas.values()
        if formula.kind is FormulaKind.FUEL and formula.slug.startswith(area)
    ]
    known = [usual, *(plan.formulas for plan in book.plans_in(area)), *alone]
    return [formulas for formulas in dict.fromkeys(known) if formulas]


def with_its_formula(
    book: PriceBook, area: Area, sheet: PriceSheet, month: Month, printed_unit: Decimal | None
) -> PriceSheet:
    """The formula that gives the printed unit; else the area's, marked as assumed.

    A cap shows only in a month when it binds, so none is claimed otherwise.
    """
    slugs, capped, assumed = usual_formulas(book, area), False, True
    for formulas, with_cap in ((f, cap) for f in _candidates(book, area) for cap in (False, True)):
        try:
            unit = book.indexes.rates(month, formulas, capped=with_cap).net_unit
        except InputError:
            break  # a month before the stored fuel prices
        if unit == printed_unit:
            slugs, capped, assumed = [formula.slug for formula in formulas], with_cap, False
            break
    found = {"adjustments": slugs, "capped": capped, "adjustments_assumed": assumed}
    return sheet.model_copy(update=found)


def _supply(contract: Contract | None, use: Use) -> dict[str, object]:
    if contract is None:
        return {"supply": "home"}
    if use is Use.POWER:
        return {"supply": "power", "kw": contract.size}
    if contract.unit is not Unit.AMPERES and contract.size >= SMALL_LOAD_KVA:
        return {"supply": "shop", "kva": contract.size}
    amperes = contract.load_kw * 10
    fitting = next((size for size in STANDARD_AMPERES if size >= amperes), STANDARD_AMPERES[-1])
    return {"supply": "home", "amperes": fitting}


def _night_percent(billed: Usage, tariff: Tariff, month: Month) -> int | None:
    """The share that comes nearest to the bill's own bands, whatever hours its night has."""
    on_the_bill = billed.by_band
    if not (isinstance(tariff.energy, Banded) and on_the_bill and billed.kwh):
        return None

    def kwh_out_of_place(percent: int) -> int:
        day = with_night_percent(TYPICAL_DAY, percent)
        estimated = usage_by_shape(billed, tariff, month, day).by_band or {}
        return sum(abs(kwh - on_the_bill.get(band, 0)) for band, kwh in estimated.items())

    usual = night_percent([TYPICAL_DAY])
    return min(range(101), key=lambda percent: (kwh_out_of_place(percent), abs(percent - usual)))


def carry(
    book: PriceBook, request: BillRequest, bill: Bill, prefecture: Prefecture, area: Area
) -> Carried | None:
    """What holds at the end of the period. None for a supply that is not compared."""
    change = request.change
    latest = change if change and change.changes_prices() else request
    contract = (change and change.contract and change.contract.contract()) or request.size()
    inputs: dict[str, object] = {"prefecture": prefecture.code}
    if area is not prefecture.area:
        inputs["area"] = area.value
    notes = []
    if latest.price_sheet:
        sheet = with_its_formula(
            book, area, latest.price_sheet, bill.month, request.overrides().unit
        )
        if sheet.power_factor_rule:
            sheet = sheet.model_copy(update={"power_factor_rule": None})
            notes.append(Text("The comparison leaves out the power factor adjustment."))
        in_kw = contract is not None and contract.unit is Unit.KW
        use = Use.POWER if in_kw and not sheet.bands else Use.LIGHTING
        plan: dict[str, object] = {"sheet": sheet_links.encode(sheet)}
        tariff = sheet.tariff()
        notes.append(_about_the_formula(book, sheet))
    else:
        listed = book.plan(latest.plan or "")
        use, tariff = listed.use, listed.version_for(bill.month).tariff
        plan = {"current": listed.slug}
    if use is Use.NIGHT_STORAGE:
        return None
    kwh, days, month_days = bill.kwh, bill.period.days, bill.month.plus(-1).days
    if abs(days - month_days) > DAYS_OF_LEEWAY:
        kwh = round_half_up(Decimal(kwh) * month_days / days)
        notes.append(
            Text(
                "This bill covers %(days)s days, so a whole month is taken as %(kwh)s kWh.",
                days=days,
                kwh=kwh,
            )
        )
    inputs |= _supply(contract, use) | {"kwh": kwh, "month": bill.month.number} | plan
    if (night := _night_percent(request.usage(), tariff, bill.month)) is not None:
        inputs["night"] = night
        notes.append(
            Text(
                "From this bill's time bands, %(percent)s%% of your use is taken to be "
                "from 23:00 to 07:00.",
                percent=night,
            )
        )
    options = [option for option in request.options if option in book.options]
    if "all-electric" in options:
        inputs["all_electric"] = "on"
    return Carried(urlencode(inputs | {"options": options}, doseq=True), notes)


def _about_the_formula(book: PriceBook, sheet: PriceSheet) -> Text:
    if sheet.adjustments_assumed:
        return Text(
            "No formula that we know was seen to give your bill's adjustment unit. "
            "The comparison assumes the area's, without a cap."
        )
    name = book.formulas[sheet.adjustments[0]].name
    if sheet.capped:
        return Text("Your adjustment unit follows the formula “%(name)s”, with its cap.", name=name)
    return Text(
        "Your adjustment unit follows the formula “%(name)s”. "
        "The comparison uses it without a cap.",
        name=name,
    )
