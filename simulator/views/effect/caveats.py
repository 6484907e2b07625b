"""What a reader must know before trusting the effect page's figures."""

from collections.abc import Iterator

from billing.catalogue import publishing
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from simulator.comparison.ranking import last_priced_month
from simulator.repricing.effect.conditions import Conditions
from simulator.repricing.effect.study import Study


def caveats(study: Study, after: PriceBook) -> Iterator[Text]:
    drafts = [trial.version for trial in study.drafts.trials.values()]
    for draft in drafts:
        for problem in publishing.problems(draft):
            named = Text("%(where)s: %(problem)s", where=str(draft.plan), problem=problem)
            yield Text(
                "It cannot be published yet: %(problem)s",
                problem=named if len(drafts) > 1 else problem,
            )
    yield from _on_months(study, after)
    yield from _on_conditions(study, after)


def _on_months(study: Study, after: PriceBook) -> Iterator[Text]:
    for pk, trial in study.drafts.trials.items():
        plan = after.plans[trial.version.plan.slug]
        start = study.drafts.starts[pk]
        if start > study.months[0]:
            yield Text(
                "The correction of %(plan)s postpones its prices to %(month)s. The bills until "
                "then go back to the earlier prices.",
                plan=plan.title,
                month=start,
            )
        since = [month for month in study.months if month >= start]
        priced = sum(plan.version_for(month).id == pk for month in since)
        if priced < len(since):
            yield Text(
                "The draft of %(plan)s prices %(count)s of these twelve bills. Later prices "
                "follow it.",
                plan=plan.title,
                count=priced,
            )
        if live := study.before.plans.get(plan.slug):
            known = [month for month in study.months if month >= live.versions[0].first_month]
            if month := last_priced_month(live, known):
                yield Text(
                    "The live prices of %(plan)s held only until %(month)s, so “before” is not "
                    "what its customers pay now.",
                    plan=plan.title,
                    month=month,
                )


def _on_conditions(study: Study, after: PriceBook) -> Iterator[Text]:
    slugs = {each.version.plan.slug for each in study.drafts.trials.values()}
    charges = [
        charge
        for book in (study.before, after)
        for slug in slugs & book.plans.keys()
        for version in book.plans[slug].versions_between(study.months[0], study.months[-1])
        for charge in version.tariff.further_charges
    ]
    follows_market = any(each.follows_market for each in charges)
    match study.question.conditions:
        case Conditions.ASSUMED if follows_market:
            yield Text(
                "Market prices that are not yet traded are taken from the latest stored year."
            )
        case Conditions.MARKET_SPIKE if not follows_market:
            yield Text("These prices do not follow the market, so their bills stay the same.")
        case Conditions.FUEL_PEAK if follows_market or any(c.takes_published_unit for c in charges):
            yield Text(
                "A charge that follows the market, or is set each month, does not move with "
                "these fuel prices. The real bills would probably be higher."
            )
