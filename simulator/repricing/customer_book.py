"""Bills stored customers under two price books. Every question about all of them starts here."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from operator import add, attrgetter
from typing import Any, NamedTuple

from pydantic_core import from_json

from billing.engine.errors import InputError
from billing.engine.load import Load
from billing.engine.periods import Month
from billing.engine.price_book import PriceBook
from billing.engine.tariff import Tariff
from billing.engine.text import Name, Text
from billing.engine.totals import BillMonths
from billing.engine.usage import Usage
from billing.wording import say
from simulator.comparison.ranking import Situation
from simulator.comparison.stated_usage import TwelveMonths
from simulator.repricing.points import Row, Supplies, Supply
from simulator.usage.shapes import TYPICAL_DAY
from simulator.usage.year import ShapedLoad, ShapedYear

NO_SIZE_TO_COMPARE = Text("Other plans cannot be priced, because its size is not recorded.")
_MOST_BILLS_KEPT = 150_000
_SINGLE_BILLS_A_RUN = 4  # So many months, each billed alone, take as long as a year in one run.
_Bills = tuple[Any, ...]  # This has the fields of a month's `Cost` before, and then after.


class Cost(NamedTuple):
    """What some bills come to."""

    total: int = 0
    levy: int = 0
    subsidy: Decimal | int = 0

    @property
    def revenue(self) -> Decimal | int:
        """The retailer passes the levy on, and the state makes the subsidy good."""
        return self.total - self.levy + self.subsidy

    def plus(self, more: "Cost") -> "Cost":
        return Cost(self.total + more.total, self.levy + more.levy, self.subsidy + more.subsidy)


class Repriced(NamedTuple):
    point_id: int
    customer_id: int
    before: Cost
    after: Cost
    old: Supply
    new: Supply
    months: tuple[Month, ...]
    kwh: list[int]
    usage: dict[str, int]

    @property
    def change(self) -> int:
        return self.after.total - self.before.total

    @property
    def recorded_months(self) -> int:
        """This many of the year's twelve months are on record. The others are estimates."""
        return len({month[-2:] for month in self.usage})

    def situation(self) -> Situation:
        """Return a year of bills as the ranking takes it, or raise `InputError`."""
        by_number = sorted(zip(self.months, self.kwh, strict=True), key=lambda each: each[0].number)
        kwh = tuple(Decimal(kwh) for _month, kwh in by_number)
        stated = TwelveMonths.model_construct(kwh=kwh, recorded_months=self.recorded_months)
        year, supply = ShapedYear(kwh, notes=stated.notes), self.new
        return Situation(
            supply.area,
            supply.contract,
            year,
            self.months[0],
            supply.use,
            supply.plan,
            supply.options,
        )


class Unpriced(NamedTuple):
    point_id: int
    customer_id: int
    reason: Text


class Reason(NamedTuple):
    """Why some points were not priced. It is in both languages, so that it can be stored."""

    ja: str
    en: str
    points: int

    @property
    def words(self) -> Name:
        return Name(self.ja, self.en)


def reprice(
    before: PriceBook, after: PriceBook, months: Sequence[Month], rows: Iterable[Row]
) -> Iterator[Repriced | Unpriced]:
    """Yield one result for each row. A point that either book cannot bill is in neither total."""
    supplies, run = Supplies(), _Run(months)
    known: dict[Row, _SharedBills | Text] = {}
    for row in rows:
        if (shared := known.get(terms := row[3:])) is None:
            try:
                old, new = supplies.of(row, before), supplies.of(row, after)
                shared = known[terms] = _SharedBills(before, after, old, new, run)
            except InputError as error:
                shared = known[terms] = error.text
        if isinstance(shared, Text):
            yield Unpriced(row[0], row[1], shared)
            continue
        usage, old, new = from_json(row[2]), shared.old, shared.new
        try:
            kwh = old.kwh_in(run.months, usage)
            bills = shared.for_use(kwh)
        except InputError as error:
            yield Unpriced(row[0], row[1], error.text)
            continue
        sums = list(map(sum, zip(*bills, strict=True))) if len(bills) > 1 else bills[0]
        costs = Cost(*sums[:3]), Cost(*sums[3:])
        yield Repriced(row[0], row[1], *costs, old, new, run.months, kwh, usage)


def by_customer(results: Iterable[Repriced | Unpriced]) -> Iterator[list[Repriced | Unpriced]]:
    return (list(own) for _id, own in groupby(results, key=attrgetter("customer_id")))


def reasons_in(counted: Counter[Text]) -> list[Reason]:
    """List the commonest first."""
    return [Reason(say(why, "ja"), say(why, "en"), count) for why, count in counted.most_common()]


class _SharedBills:
    """Points on the same terms get the same bill for the same kWh, so it is made only once."""

    def __init__(
        self, before: PriceBook, after: PriceBook, old: Supply, new: Supply, run: "_Run"
    ) -> None:
        self.old, self.new = old, new
        self._before, self._after, self._run = before, after, run
        self._kept: list[dict[int, _Bills]] = [{} for _ in run.months]  # Each month's is by kWh.

    def for_use(self, kwh: list[int]) -> list[_Bills]:
        bills: list[Any] = list(map(dict.get, self._kept, kwh))
        if None not in bills:
            return bills
        run, missing = self._run, [n for n, bill in enumerate(bills) if bill is None]
        if len(missing) * _SINGLE_BILLS_A_RUN > len(bills):
            bills = self._made(run.together, kwh)
        else:
            for n in missing:
                [bills[n]] = self._made(run.singly[n], [kwh[n]])
        if run.room > 0:
            run.room -= len(missing)
            for n in missing:
                self._kept[n][kwh[n]] = bills[n]
        return bills

    def _made(self, billed: BillMonths, kwh: list[int]) -> list[_Bills]:
        used = dict(zip(billed.months, kwh, strict=True))
        old = new = _costs(self._before, self.old, billed, used)
        if self._after is not self._before:
            try:
                new = _costs(self._after, self.new, billed, used)
            except InputError as error:
                problem = Text("With the new prices: %(problem)s", problem=error.text)
                raise InputError(error.field, problem) from error
        return list(map(add, old, new))


class _Run:
    """What all the points of one repricing share."""

    def __init__(self, months: Sequence[Month]) -> None:
        self.months = tuple(months)
        self.together, self.singly = BillMonths(months), [BillMonths([each]) for each in months]
        self.room = _MOST_BILLS_KEPT  # Once it is used up, memory stays flat.


def _costs(
    book: PriceBook, supply: Supply, billed: BillMonths, used: dict[Month, int]
) -> list[tuple[int, int, Decimal | int]]:
    """Return the fields of each month's `Cost`. A named tuple would be slow to make."""
    plan, contract = supply.plan, supply.contract_on_plan
    by_shape = plan.depends_on_time_of_day

    def load(tariff: Tariff, month: Month) -> Load:
        """Only totals are stored, so time bands are those of a typical day."""
        total = Usage(used[month])
        return ShapedLoad(total, month, TYPICAL_DAY) if by_shape else total

    try:
        run = book.run_of_bills(plan, billed, contract, load, options=supply.options)
    except InputError as error:
        why = error.text
        if error.field == "contract" and contract is None:
            why = Text("The size of the contract is not recorded.")
        # A sheet's name may be its customer's, and staff who see no customers read this.
        where = Text("An agreed price sheet") if plan.grade_is_given else plan.title
        problem = Text("%(where)s: %(problem)s", where=where, problem=why)
        raise InputError(error.field, problem) from error
    subsidised = book.indexes.subsidies
    return [
        (total, levy, book.subsidy_on(plan, month, used[month]) if month in subsidised else 0)
        for month, (total, levy, _charges) in zip(used, run.sums, strict=True)
    ]
