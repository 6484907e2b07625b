"""Trying other prices in a draft."""

from decimal import Decimal

import pytest

from billing.catalogue import publishing
from billing.catalogue.trials import Trial
from billing.catalogue.version_rows import record_of, with_rows
from billing.engine.periods import Month
from billing.models import Plan, PriceVersion
from tests.support.drafts import draft_of, new_plan

pytestmark = pytest.mark.django_db


def trial_of(draft):
    return Trial(with_rows(PriceVersion.objects.filter(pk=draft.pk)).get())


@pytest.mark.parametrize(
    ("table", "label", "price", "expected"),
    [
        ({15: "467.63", 60: "1870.50"}, "per 10 A", "392.06", {15: "588.09", 60: "2352.36"}),
        ({30: "0", 40: "0"}, "per 10 A", "100", {30: "300", 40: "400"}),
        ({30: "1000", 40: "1100"}, "30 A (the other", "1500", {30: "1500", 40: "1650"}),
    ],
)
def test_a_table_of_amperages_moves_as_one_price(table, label, price, expected):
    trial = trial_of(draft_of(new_plan(), basic_by_amperes=table))
    assert label in str(trial.prices["amperes"].label)
    moved = trial.record({"amperes": Decimal(price)}).basic_by_amperes
    assert moved == {size: Decimal(yen) for size, yen in expected.items()}


@pytest.mark.whole_catalogue
def test_every_shipped_price_can_be_tried_without_a_trace_and_then_saved():
    for plan in Plan.objects.all():
        draft = publishing.revise(plan, Month(2030, 1), "inferred")
        trial, stored = trial_of(draft), record_of(draft)
        tried = {key: price.value + 2 for key, price in trial.prices.items()}
        assert len({price.label for price in trial.prices.values()}) == len(tried) > 0
        for extreme in (lambda price: 0, lambda price: price.highest):
            trial.record({key: Decimal(extreme(price)) for key, price in trial.prices.items()})
        assert record_of(trial.version) == stored

        trial.save(tried)
        assert {key: price.value for key, price in trial_of(draft).prices.items()} == tried
