"""A plan with invented prices, a draft of it, and customers on it.

Live, it costs 300 yen a month for each 10 A, and 20, 25 and 30 yen a kWh by tier.
"""

from billing.engine.contract import Contract, Unit
from simulator.comparison.ranking import next_month
from simulator.models import Customer, SupplyPoint
from simulator.repricing.effect.answers import answer_for
from simulator.repricing.effect.study import Question, Study
from tests.support.drafts import draft_of, new_plan, published


def tiers(first="20", second="25", third="30"):
    return [{"up_to": 120, "price": first}, {"up_to": 300, "price": second}, {"price": third}]


def live_plan(slug="test-plan", retailer=None, **prices):
    plan = new_plan(slug)
    if retailer:
        plan.retailer = type(plan.retailer).objects.get_or_create(name=retailer)[0]
        plan.name = slug
        plan.save()
    published(plan, **prices)
    return plan


def revision_of(plan, **prices):
    return draft_of(plan, str(next_month().plus(1)), **prices)


def customer_on(plan, *monthly_kwh, amperes=30, name="見本 太郎", **fields):
    """Each figure makes a supply point that used so much in each of the last twelve months."""
    owner = Customer.objects.create(name=name)
    for kwh in monthly_kwh:
        year = {} if kwh is None else {str(next_month().plus(-n)): kwh for n in range(1, 13)}
        contract = amperes and Contract.of(Unit.AMPERES, amperes)
        SupplyPoint.objects.create(
            customer=owner, area="tokyo", plan=plan, contract=contract, usage=year, **fields
        )
    return owner


def study_of(*drafts, **asked):
    return Study(Question(drafts=[each.pk for each in drafts], focus=drafts[0].pk, **asked))


def answer_to(*drafts, **asked):
    study = study_of(*drafts, **asked)
    return answer_for(study, study.drafts.customers)
