"""A process reads only what has changed, and ends with the book that a whole reading gives."""

import gc
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest
from django.db import transaction

from billing import catalogue, models
from billing.catalogue import loading, publishing
from billing.catalogue.loading import LatestBook, revision_token
from billing.engine.periods import Month
from billing.engine.price_book import PriceBook
from billing.models import Plan, Revision

pytestmark = pytest.mark.django_db

SLUG, OTHER = "tepco-juryo-b", "kepco-juryo-a"


@pytest.fixture
def load(monkeypatch):
    latest = LatestBook()
    monkeypatch.setattr(catalogue, "_book_at", latest.at)
    return catalogue.price_book


def in_words(book):
    figures = (book.indexes, book.published_units, book.separate_units, book.options, book.own_only)
    return repr((book.plans, figures))


def save(row, **values):
    vars(row).update(values)
    row.save()


def revise():
    draft = publishing.revise(Plan.objects.get(slug=SLUG), Month(2027, 3), "inferred")
    save(draft.ampere_prices.get(amperes=30), yen=1200)
    publishing.publish(draft)
    return draft


def add_unit():
    models.PublishedUnit.objects.create(
        plan=Plan.objects.get(slug=SLUG),
        bill_month="2026-11",
        unit=Decimal("-1.23"),
        includes_subsidy=True,
    )


CHANGES = {
    "name": lambda: save(Plan.objects.get(slug=SLUG), name="改名"),
    "slug": lambda: save(Plan.objects.get(slug=SLUG), slug="another-slug"),
    "hidden": lambda: save(Plan.objects.get(slug=SLUG), hidden=True),
    "prices": revise,
    "retailer": lambda: save(Plan.objects.get(slug=SLUG).retailer, name="改名電力"),
    "fuel": lambda: save(models.FuelPrice.objects.first(), crude=99_999),
    "unit": lambda: models.PublishedUnit.objects.get().delete(),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_is_loaded_and_the_other_plans_are_not_read_again(load, change):
    add_unit()
    before = load()
    CHANGES[change]()
    after = load()

    assert in_words(after) == in_words(LatestBook().at(revision_token())) != in_words(before)
    assert after.plans[OTHER] is before.plans[OTHER]


def test_a_bill_follows_new_fuel_prices_though_its_plan_was_kept(load):
    month, plan = Month(2026, 11), load().plans[OTHER]
    before = load().rates(plan, month)
    save(models.Subsidy(bill_month=str(month), yen_per_kwh=Decimal(7)))
    assert (before.subsidy, load().rates(plan, month).subsidy) == (0, 7)


def test_of_the_sites_settings_only_the_mode_reloads_the_plans(load):
    plan = load().plans[SLUG]
    models.Site(name="改名").save()
    assert load().plans[SLUG] is plan
    models.Site(mode="retailer").save()
    assert not load().is_on_offer(load().plans[SLUG])


def test_a_change_that_is_rolled_back_is_forgotten(load):
    before = in_words(load())
    with transaction.atomic():
        revise()
        assert in_words(load()) != before
        transaction.set_rollback(True)
    save(Plan.objects.get(slug=OTHER))
    assert in_words(load()) == before


def test_a_token_that_another_program_wrote_means_that_anything_may_have_changed(load):
    load()
    Plan.objects.filter(slug=SLUG).update(name="改名")
    Revision.objects.update(token="by hand")
    save(Plan.objects.get(slug=OTHER))
    assert load().plans[SLUG].name.ja == "改名"


def test_a_long_run_of_changes_loses_none_and_keeps_the_row_small(load):
    load()
    save(Plan.objects.get(slug=SLUG), name="改名")
    for number in range(250):
        Revision.advance(str(10_000 + number))
    assert len(Revision.objects.get().latest) <= 200
    assert load().plans[SLUG].name.ja == "改名"


@pytest.mark.parametrize("change", ["name", "hidden", "fuel"])
def test_a_replaced_book_and_plan_are_freed_once_pages_have_used_them(load, client, change):
    def visit():
        for path in ("/?mode=appliances", "/compare/advice/", "/plans/", "/check/", "/fuel/"):
            assert client.get(path).status_code == 200

    visit()
    book, plan = weakref.ref(load()), weakref.ref(load().plans[SLUG])
    CHANGES[change]()
    visit()
    gc.collect()
    assert book() is None
    assert (plan() is None) == (change != "fuel")


def test_threads_that_meet_a_change_together_load_it_once(monkeypatch):
    """The threads have no database, so its answers are stood in for."""
    revision, together, loads = Revision(token="new"), threading.Barrier(4), []

    def assemble(*arguments, **options):
        loads.append(PriceBook({}, {}, None))
        threading.Event().wait(0.2)  # The other threads arrive meanwhile.
        return loads[-1]

    monkeypatch.setattr(loading, "read_whole", lambda read: read(revision))
    monkeypatch.setattr(loading, "assemble", assemble)
    monkeypatch.setattr(loading.store, "read", dict)
    monkeypatch.setattr(loading.market_prices, "stored", dict)
    monkeypatch.setattr(Plan.objects, "values_list", lambda *names: [])
    monkeypatch.setattr(models.Site.objects, "filter", lambda **_: models.Site.objects.none())
    latest = LatestBook()

    def request(_number):
        together.wait()
        return latest.at("new")

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(request, range(4))) == loads * 4
