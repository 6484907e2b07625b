"""A fictional company, and a few calls and quotes with the fictional customers."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone

from billing.catalogue import price_book
from billing.roles import Role
from simulator.comparison.ranking import compare
from simulator.comparison.scenario import resolve
from simulator.demo.logins import USERNAMES
from simulator.desk import calls, drafts
from simulator.desk.offers import offer_of
from simulator.desk.quotes import save_quote
from simulator.models import Company, Customer
from simulator.repricing import savings

_NONE = "なし"
COMPANY = {
    "name": "架空でんき株式会社（見本）",
    "address": "架空県見本市例町1丁目1-1",
    "phone": "000-0000-0100",
    "hours": "平日 9:00〜17:00",
    "is_intermediary": True,
    "agent": "架空でんき株式会社（取次ぎ）。以下の条件はすべて見本です。",
    "agent_contact": "000-0000-0100（平日 9:00〜17:00）",
    "applying": "お電話または申込書でお申し込みください。",
    "start_of_supply": "お申込み後、切替えの手続きが終わった最初の検針日",
    "wiring_costs": "計器の取替えは無料です。屋内配線の工事費はお客さまのご負担です。",
    "other_charges": "お支払いが期日を過ぎた場合は、延滞利息を申し受けます。",
    "limited_discounts": _NONE,
    "metering": "一般送配電事業者の計器で、毎月の検針日に計量します。",
    "payment": "口座振替またはクレジットカード",
    "grid_duties": "検針や保安のための立入りにご協力ください。",
    "term": "供給開始日から1年間",
    "renewal": "お申し出がなければ、同じ条件で1年ごとに更新します。",
    "cancelling": "お電話でお申し出ください。",
    "cancelling_limits": _NONE,
    "cancellation_fees": _NONE,
    "cancelling_conditions": _NONE,
    "retailer_changes": "料金のお支払いがない場合は、予告のうえ解除することがあります。",
    "power_source": "電源の種類は表示していません。",
    "limits_on_use": _NONE,
    "other_matters": _NONE,
}

_EXPLAINED = {"introduced": True, "consent_to_phone": True, "explained": True}
# Each customer number has its call's age in days, and its fields. Explained calls get a quote.
_CALLS: dict[str, tuple[int, dict[str, Any]]] = {
    "DEMO-001": (0, {**_EXPLAINED, "consent_to_email": True, "outcome": "considering"}),
    "DEMO-003": (3, {"started_by": "us", "outcome": "no-answer", "notes": "夕方ならご在宅。"}),
    "DEMO-006": (20, {"started_by": "us", "introduced": True, "outcome": "refused"}),
    "DEMO-008": (0, {**_EXPLAINED, "outcome": "applied", "notes": "電灯と動力をまとめて切替え。"}),
}


def create_desk_data(customers: Sequence[Customer]) -> None:
    """Create calls for `customers`. Pass only new ones, so that a second run adds nothing."""
    if customers and not Company.objects.exists():
        Company.objects.create(**COMPANY)
    rep = User.objects.filter(username=USERNAMES[Role.SALES_REP]).first()
    for customer in customers:
        if customer.number in _CALLS:
            _create_call(rep, customer, *_CALLS[customer.number])
    savings.check_some()


def _create_call(rep: Any, customer: Customer, days_ago: int, record: dict[str, Any]) -> None:
    call = calls.start_call(rep, customer, outbound=False)
    when = timezone.now() - timedelta(days_ago)
    due = timezone.localdate() if record["outcome"] in ("no-answer", "considering") else None
    times = {"started_at": when, "ended_at": when, "call_back_on": due}
    for name, value in (record | times | {"revision": 1}).items():
        setattr(call, name, value)
    call.save()
    call.call_backs.update(promised_at=when)
    if not call.explained:
        return
    book = price_book()
    inputs = (resolve(book, scenario) for scenario in drafts.scenarios_of(customer))
    offers = [offer_of(each, compare(book, each.situation)) for each in inputs]
    if offers and all(offers):
        is_business = customer.kind == Customer.Kind.BUSINESS
        save_quote(call, list(filter(None, offers)), is_business=is_business)
