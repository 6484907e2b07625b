"""What is unusual enough in a draft to ask for a second look."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import pairwise

from django.db.models import Q

from billing import models
from billing.catalogue import store
from billing.catalogue.records import VersionRecord
from billing.catalogue.samples import LiveAndDraft, Sample, total_of
from billing.catalogue.series import far_ahead
from billing.engine.contract import Unit
from billing.engine.periods import Month
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.prices.charge_kinds import CHARGE_KINDS
from billing.prices.sheets import Prices
from billing.wording import Yen

LARGE_PRICE_PERCENT = 30
LARGE_BILL_PERCENT = 15
PLAUSIBLE_YEN_PER_KWH = (5, 100)  # Outside this range, a decimal point is probably misplaced.
# A further charge's price above these is probably meant per something else, or in sen.
PLAUSIBLE_CHARGES = {"per_kwh": 20, "per_kw": 1000, "per_month": 5000}
OUT_OF_PROPORTION = 2  # Warn if the price per ampere is over this many times the size below's.

Totals = Mapping[Sample, int | Text]  # These are the sample bills' totals under the draft.


def in_changes(prices: list[LiveAndDraft], bills: list[LiveAndDraft]) -> Iterator[Text]:
    for line in prices:
        if line.moves_over(LARGE_PRICE_PERCENT):
            yield Text(
                "%(label)s goes from %(old)s to %(new)s, a change of over %(percent)s%%.",
                label=line.label,
                old=line.live,
                new=line.draft,
                percent=LARGE_PRICE_PERCENT,
            )
    if any(bill.moves_over(LARGE_BILL_PERCENT) for bill in bills):
        yield Text("A sample bill changes by over %(percent)s%%.", percent=LARGE_BILL_PERCENT)


def in_prices(new: Prices) -> Iterator[Text]:
    low, high = PLAUSIBLE_YEN_PER_KWH
    if any(charge.follows_market and charge.by_time_of_day for charge in new.charges):
        low = 0  # The market pays for the energy, and the tiers for little more than the grid.
    for price in sorted(_energy_prices(new)):
        if not low <= price <= high:
            yield Text("%(price)s yen per kWh is an unusual price.", price=price)
    for charge in new.charges:
        most, price = PLAUSIBLE_CHARGES.get(charge.kind), getattr(charge, "price", Decimal(0))
        if most and abs(price) > most:
            yield Text(
                "%(price)s yen is unusual for “%(charge)s”.", price=price, charge=charge.label
            )
    by_amperes = new.basic_by_amperes or new.daily_basic_by_amperes or {}
    for smaller, larger in pairwise(sorted(by_amperes)):
        less, more = by_amperes[smaller], by_amperes[larger]
        if more < less or more * smaller > less * larger * OUT_OF_PROPORTION:
            yield Text(
                "The basic charge is %(less)s at %(smaller)s A, but %(more)s at %(larger)s A.",
                less=less,
                smaller=smaller,
                more=more,
                larger=larger,
            )


def in_bills(totals: Totals) -> Iterator[Text]:
    if not any(isinstance(total, int) for total in totals.values()):
        yield Text("No sample bill could be made. Check the first bill month.")
    for sample in (sample for sample in totals if sample.options):
        full = totals[sample._replace(options=frozenset())]
        if LiveAndDraft(sample.label, full, totals[sample]).moves_over(LARGE_BILL_PERCENT):
            yield Text(
                "The discounts take over %(percent)s%% off a bill.", percent=LARGE_BILL_PERCENT
            )


def among_rivals(book: PriceBook, plan: Plan, totals: Totals) -> Iterator[Text]:
    """Compare a new plan with the area's other plans, since it has no live prices yet."""
    kind = (plan.use, plan.unit)
    rivals = [
        each
        for each in book.listed
        if each.area is plan.area
        and (each.use, each.unit) == kind
        # A month of high market prices would otherwise make any price look usual.
        and (plan.follows_market or not each.follows_market)
    ]
    for rival in rivals:
        if rival.versions[-1].tariff == plan.versions[0].tariff:
            yield Text("Every price is the same as on %(plan)s.", plan=rival.title)
            break
    for sample in (sample for sample in totals if not sample.options):
        own, others = totals[sample], (total_of(book, each, sample) for each in rivals)
        known = [total for total in others if isinstance(total, int)]
        if known and isinstance(own, int):
            nearest = min(max(own, min(known)), max(known))
            if LiveAndDraft(sample.label, nearest, own).moves_over(LARGE_BILL_PERCENT):
                yield Text(
                    "The sample bill for %(bill)s is %(own)s. "
                    "The area's other plans come to between %(least)s and %(most)s.",
                    bill=sample.label,
                    own=Yen(own),
                    least=Yen(min(known)),
                    most=Yen(max(known)),
                )
                return


def _energy_prices(prices: Prices) -> set[Decimal]:
    tariff = prices.tariff()
    return {
        row.price for row in tariff.energy.price_rows(tariff, Unit.KVA) if row.price is not None
    }


def in_dates(draft: models.PriceVersion, new: VersionRecord, now: Month) -> Iterator[Text]:
    month = new.first_month
    if draft.corrects:
        if draft.corrects.first_month != draft.first_month:
            yield Text("The correction moves the first bill month to %(month)s.", month=month)
        if (marked := draft.corrects.last_month) and marked != draft.last_month:
            yield Text(
                "The live prices are marked as outdated after %(month)s, and this would undo that.",
                month=marked,
            )
        return
    published = draft.plan.versions.filter(state=store.PUBLISHED)
    if month < now and published.exists():
        yield Text("It starts in the past, so bills from %(month)s on will change.", month=month)
    yield from far_ahead(now, month)
    if later := published.filter(first_month__gt=draft.first_month).first():
        yield Text("Other published prices take over from %(month)s.", month=later.first_month)


def in_formulas(plan: models.Plan) -> Iterator[Text]:
    """Warn of unusual formulas, since a new plan has no live bills to reveal a wrong one."""
    if plan.fuel_formula is None:
        yield from _without_a_formula(plan)
        return
    alike = models.Plan.objects.filter(
        area=plan.area,
        fuel_formula=plan.fuel_formula,
        island_formula=plan.island_formula,
        versions__state=models.PriceVersion.State.PUBLISHED,
    )
    if not alike.exists():
        yield Text(
            "No published plan in this area has this choice of fuel and remote-island formulas. "
            "Check them on the plan."
        )


def _without_a_formula(plan: models.Plan) -> Iterator[Text]:
    """A plan that is already sold so, or whose prices move in another way, is no mistake."""
    moving = [
        name for name, k in CHARGE_KINDS.items() if k.follows_market or k.takes_published_unit
    ]
    meant = Q(state=store.PUBLISHED) | Q(fuel_formula__isnull=False) | Q(charges__kind__in=moving)
    if not plan.versions.filter(meant).exists():
        yield Text("The plan has no fuel formula, and no charge that moves from month to month.")
