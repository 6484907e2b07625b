"""Makes a scenario of a checked bill, with the bill's plan as the current one."""

from contextlib import suppress
from decimal import Decimal
from itertools import product
from typing import NamedTuple

from billing.engine.adjustments import Formula, FormulaKind
from billing.engine.areas import Area
from billing.engine.charges.per_kw import PerKw
from billing.engine.charges.per_kwh import PerKwh
from billing.engine.charges.per_month import PerMonth
from billing.engine.contract import STANDARD_AMPERES, Contract, Unit
from billing.engine.errors import InputError
from billing.engine.lines import Bill
from billing.engine.periods import Month
from billing.engine.plans import SMALL_LOAD_KVA, Plan, Use
from billing.engine.price_book import PriceBook
from billing.engine.proration import DAYS_OF_LEEWAY
from billing.engine.rounding import round_half_up, truncate_to_sen
from billing.engine.text import Name, Text
from billing.parsing.schema import ContractSize
from billing.prices.sheets import PriceSheet
from billing.wording import Yen
from simulator.bill_check.request import BillIndexes, BillRequest, bill_for
from simulator.comparison.scenario import ALL_ELECTRIC, NIGHT_STORAGE, MeasuredBands, Scenario
from simulator.comparison.stated_usage import OneBill
from simulator.places.prefectures import Prefecture

_LEFT_OVER = Name("燃料費調整単価の差（仮定）", "Rest of the adjustment (assumed)")


class BillScenario(NamedTuple):
    scenario: Scenario
    notes: list[Text]  # These say what was assumed in making it.


def usual_formulas(book: PriceBook, area: Area, month: Month | None = None) -> list[str]:
    """Name the formulas of the area's standard plan, as it had them in that bill month."""
    standard = book.standard_plan(area)
    if standard is None:  # Staff have hidden or withdrawn it.
        return [slug for slug in (area.value, f"{area.value}-island") if slug in book.formulas]
    formulas = standard.formulas_in(month) if month else standard.formulas
    return [formula.slug for formula in formulas]


def _candidates(book: PriceBook, area: Area, month: Month) -> list[tuple[Formula, ...]]:
    """List the area's own formulas, past and present. Another area's would fit only by chance."""
    usual = tuple(book.formulas[slug] for slug in usual_formulas(book, area, month))
    alone = [
        (formula,)
        for formula in book.formulas.values()
        if formula.kind is FormulaKind.FUEL and formula.slug.startswith(area)
    ]
    known = [usual, *(plan.formulas_in(month) for plan in book.plans_in(area)), *alone]
    return [formulas for formulas in dict.fromkeys(known) if formulas]


def with_its_formula(
    book: PriceBook, area: Area, sheet: PriceSheet, month: Month, printed_unit: Decimal | None
) -> PriceSheet:
    """Give the sheet the formula that yields the printed unit. Without a unit, assume the area's.

    If none yields it, take the nearest, and keep what is left over as a charge on every kWh.
    A cap shows only in a month when it binds, so none is claimed otherwise.
    """
    found: dict[str, object] = {
        "adjustments": usual_formulas(book, area, month),
        "capped": False,
        "adjustments_assumed": True,
    }
    with suppress(InputError):  # The month is before the first stored fuel prices.
        tried = [
            (printed_unit - book.indexes.rates(month, each, capped=cap).net_unit, each, cap)
            for each, cap in product(_candidates(book, area, month), (False, True))
            if printed_unit is not None
        ]
        if possible := [(rest, each, cap) for rest, each, cap in tried if not (cap and rest)]:
            rest, formulas, capped = min(possible, key=lambda fit: abs(fit[0]))
            found = {
                "adjustments": [formula.slug for formula in formulas],
                "capped": capped,
                "adjustments_assumed": bool(rest),
            }
            if rest:
                left_over = PerKwh(name=_LEFT_OVER.ja, name_en=_LEFT_OVER.en, price=rest)
                found["charges"] = [*sheet.charges, left_over]
    return sheet.model_copy(update=found)


def _comparable(contract: Contract | None, use: Use, area: Area) -> Contract | None:
    """Lighting under 6 kVA is compared at a standard amperage, where the area has them."""
    in_amperes = contract is None or contract.unit is Unit.AMPERES
    if contract and (use is Use.POWER or (not in_amperes and contract.size >= SMALL_LOAD_KVA)):
        return contract
    needed = contract.load_kw * 10 if contract else 30  # A plan with no size gets the commonest.
    amperes = next((size for size in STANDARD_AMPERES if size >= needed), STANDARD_AMPERES[-1])
    return Contract.of(Unit.AMPERES, amperes) if area.has_amperage else None


def _for_one_size(sheet: PriceSheet, contract: Contract) -> PriceSheet:
    """Where the comparison asks for no size, a charge per kW goes along as its monthly sum."""

    def monthly(charge: PerKw) -> PerMonth:
        price = truncate_to_sen(charge.price * contract.load_kw)
        return PerMonth(name=charge.name, name_en=charge.name_en, price=price)

    charges = [monthly(each) if isinstance(each, PerKw) else each for each in sheet.charges]
    return sheet.model_copy(update={"charges": charges})


def _size_to_compare(
    plan: Plan, contract: Contract | None, area: Area, month: Month
) -> Contract | None:
    """A time-of-day plan's kW are a measured peak, and say nothing of the kind of contract.

    So a home's usual size is taken, unless the peak is so high that it raises the basic charge.
    """
    if contract and contract.unit is Unit.KW and plan.depends_on_time_of_day:
        usual = _comparable(Contract(Unit.AMPERES, contract.size * 10), plan.use, area)
        basic = plan.nearest_version(month).tariff.basic
        with suppress(InputError):
            if basic and basic.price(plan.contract_for(usual)) == basic.price(contract):
                return usual
    return _comparable(contract, plan.use, area)


def _gives_again(book: PriceBook, request: BillRequest, scenario: Scenario, total: int) -> bool:
    """Make the bill once more as the comparison would: from the plan alone, with no typed unit."""
    plan, change = scenario.plan_named(book, scenario.current_plan or ""), request.change
    indexes = request.indexes and BillIndexes(levy=request.indexes.levy)
    again = request.model_copy(update={"indexes": indexes})
    try:
        if change and change.changes_prices():
            change = change.model_copy(
                update={"price_sheet": change.price_sheet and scenario.price_sheet}
            )
            return bill_for(book, again.model_copy(update={"change": change})).total == total
        if change is None:
            size = plan.contract_for(scenario.contract.contract() if scenario.contract else None)
            again = again.model_copy(update={"contract": ContractSize.of(size)})
        return bill_for(book, again, instead=plan).total == total
    except InputError:
        return False


def scenario_of_bill(
    book: PriceBook,
    request: BillRequest,
    bill: Bill,
    prefecture: Prefecture,
    area: Area,
    paid: int | None = None,
) -> BillScenario | None:
    """Use the plan and size at the period's end. Return None for a night-storage plan.

    `paid` is the total on the paper. Unless the plan gives it, the comparison states no saving.
    """
    change = request.change
    latest = change if change and change.changes_prices() else request
    contract = (change and change.contract and change.contract.contract()) or request.size()
    notes, sheet = [], latest.price_sheet
    if sheet:
        printed_unit = request.overrides().unit
        if sheet.adjustments or printed_unit is not None:
            sheet = with_its_formula(book, area, sheet, bill.month, printed_unit)
        if sheet.power_factor_rule:
            sheet = sheet.model_copy(update={"power_factor_rule": None})
            notes.append(Text("The comparison leaves out the power factor adjustment."))
        in_kw = contract is not None and contract.unit is Unit.KW
        use = Use.POWER if in_kw and not sheet.bands else Use.LIGHTING
        if contract and _comparable(contract, use, area) is None:
            sheet = _for_one_size(sheet, contract)
        plan = sheet.plan(book, use=use)
        notes.append(_about_the_formula(book, sheet))
    else:
        plan = book.plan(latest.plan or "")
    if plan.use is Use.NIGHT_STORAGE:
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
    bands, usage = None, request.usage()
    priced_in = max(bill.month, plan.versions[0].first_month)
    energy = plan.version_for(priced_in).tariff.energy
    # A bill across a revision or a change of plan may have bands that these prices lack.
    names = set(energy.meter_names) if energy.by_time_of_day else set()
    if usage.kwh and usage.by_band and usage.by_band.keys() <= names:
        bands = MeasuredBands(plan=plan.slug, month=priced_in, kwh=usage.by_band)

    # Whoever is on a plan has what it asks for. Nearly all with night storage are all-electric.
    is_all_electric = plan.requires in (ALL_ELECTRIC, NIGHT_STORAGE)
    held = request.options if is_all_electric else [*request.options, plan.requires]
    scenario = Scenario(
        area=area,
        prefecture=prefecture.code,
        use=plan.use,
        contract=ContractSize.of(_size_to_compare(plan, contract, area, bill.month)),
        current_plan=plan.slug,
        price_sheet=sheet,
        options=tuple(slug for slug in dict.fromkeys(held) if slug in book.options),
        all_electric=is_all_electric,
        usage=OneBill(kwh=kwh, bill_month=bill.month.number),
        measured_bands=bands,
    )
    if not _gives_again(book, request, scenario, bill.total if paid is None else paid):
        scenario = scenario.but(unmatched_plan=plan.slug)
        notes.append(
            Text(
                "The prices that we can carry over do not give this bill's total, so the "
                "comparison ranks the plans but states no saving."
            )
        )
    if bands:
        notes.append(
            Text(
                "From this bill's time bands, %(percent)s%% of your use is taken to be "
                "from 23:00 to 07:00.",
                percent=scenario.night_share(book),
            )
        )
    return BillScenario(scenario, notes)


def _about_the_formula(book: PriceBook, sheet: PriceSheet) -> Text:
    if not sheet.adjustments:
        return Text("The comparison prices your plan with no fuel cost adjustment.")
    name = book.formulas[sheet.adjustments[0]].name
    for charge in sheet.charges:
        if isinstance(charge, PerKwh) and charge.name == _LEFT_OVER.ja:
            return Text(
                "No formula that we know gives your bill's adjustment unit. The comparison assumes "
                "the nearest, “%(name)s”, without a cap, and keeps the gap of %(gap)s per kWh.",
                name=name,
                gap=Yen(charge.price),
            )
    if sheet.adjustments_assumed:
        return Text(
            "No formula that we know was seen to give your bill's adjustment unit. "
            "The comparison assumes the area's, without a cap."
        )
    if sheet.capped:
        return Text("Your adjustment unit follows the formula “%(name)s”, with its cap.", name=name)
    return Text(
        "Your adjustment unit follows the formula “%(name)s”. "
        "The comparison uses it without a cap.",
        name=name,
    )
