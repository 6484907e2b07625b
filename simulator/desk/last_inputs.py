"""The inputs that one call leaves for the customer's next."""

from collections.abc import Sequence

from django.utils import timezone

from simulator.desk import drafts
from simulator.models import Call, Customer, LastInputs


def begin(call: Call, customer: Customer) -> None:
    """Start from the last inputs, or from the supply points if they have changed since."""
    scenarios = drafts.scenarios_of(customer)
    call.points_digest = drafts.records_digest(scenarios)
    last = _that_fit(call, customer)
    contracts = map(drafts.copy_of, last.contracts) if last else map(drafts.draft_of, scenarios)
    call.contracts = list(contracts) or call.contracts
    call.began_with = _queries(call.contracts)


def taken_up_by(call: Call) -> LastInputs | None:
    """Return the last inputs if the call began from them."""
    last = _that_fit(call, call.customer) if call.customer else None
    is_source = last and last.call_id != call.pk and _queries(last.contracts) == call.began_with
    return last if is_source else None


def keep(call: Call, finished: Sequence[drafts.Draft]) -> None:
    if call.customer is None or call.is_unverified_request or not finished:
        return
    values = {
        "contracts": list(finished),
        "points_digest": call.points_digest,
        "saved_by": call.rep,
        "saved_at": timezone.now(),
        "call": call,
    }
    LastInputs.objects.update_or_create(customer=call.customer, defaults=values)
    call.began_with = _queries(finished)  # They are not saved again over a colleague's later ones.
    call.save(update_fields=["began_with"])


def _that_fit(call: Call, customer: Customer) -> LastInputs | None:
    fitting = LastInputs.objects.filter(customer=customer, points_digest=call.points_digest)
    return fitting.select_related("saved_by").first()


def _queries(contracts: Sequence[drafts.Draft]) -> list[str]:
    return [draft["query"] for draft in contracts]
