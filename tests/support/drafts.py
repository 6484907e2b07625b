"""Price versions for the tests of publishing. The prices are invented."""

from billing.catalogue import publishing
from billing.catalogue.records import VersionRecord
from billing.catalogue.version_rows import create_version
from billing.models import Formula, Plan, Retailer

TIERS = [{"up_to": 120, "price": "20"}, {"up_to": 300, "price": "25"}, {"price": "30"}]


def new_plan(slug="test-plan", contract="amperes"):
    return Plan.objects.create(
        slug=slug,
        name="試験プランB",
        retailer=Retailer.objects.get_or_create(name="架空電力")[0],
        area="tokyo",
        contract=contract,
        fuel_formula=Formula.objects.get(slug="tokyo"),
    )


def draft_of(plan, first_month="2026-01", **prices):
    usual = {"basic_by_amperes": {30: "900", 40: "1200"}, "tiers": TIERS, "grade": "one-source"}
    return create_version(VersionRecord(plan=plan.slug, first_month=first_month, **usual | prices))


def published(plan, first_month="2026-01", **prices):
    version = draft_of(plan, first_month, **prices)
    publishing.publish(version)
    return version
