"""A plan's offers as short phrases, for every page and document that names them."""

from billing.engine.offers import Offers
from billing.engine.text import Text
from billing.engine.working import plain
from billing.wording import Yen

NO_LEAVING_FEE = Text("No leaving fee")


def benefits(offers: Offers) -> list[Text]:
    """Return what the customer gets: points first, and then what is only for signing up."""
    found = []
    if offers.points_percent:
        found.append(Text("Points from %(percent)s%%", percent=plain(offers.points_percent)))
    if offers.cash_back:
        found.append(Text("%(amount)s cash-back", amount=Yen(offers.cash_back)))
    if discount := first_months_discount(offers):
        found.append(discount)
    return found


def first_months_discount(offers: Offers) -> Text | None:
    count = offers.first_months
    if offers.first_months_yen:
        amount = Yen(offers.first_months_yen)
        return Text("%(amount)s off each bill up to month %(count)s", amount=amount, count=count)
    if offers.first_months_percent:
        return Text(
            "%(percent)s%% off basic and energy charges up to month %(count)s",
            percent=plain(offers.first_months_percent),
            count=count,
        )
    return None


def term(offers: Offers) -> Text | None:
    """Return None where it is not known."""
    if offers.term_months:
        return Text("%(count)s-month minimum term", count=offers.term_months)
    return None if offers.term_months is None else Text("No minimum term")


def leaving_fee(offers: Offers) -> Text | None:
    """Return None where it is not known."""
    if offers.leaving_fee:
        return Text("Leaving fee of %(amount)s", amount=Yen(offers.leaving_fee))
    return None if offers.leaving_fee is None else NO_LEAVING_FEE


def all_known(offers: Offers) -> list[Text]:
    return [*benefits(offers), *filter(None, (term(offers), leaving_fee(offers)))]
