"""A retailer's site with one plan whose bills are easy to work by hand, and a visitor to it."""

import re
from urllib.parse import urlencode

from billing.catalogue import store
from billing.catalogue.records import PlanRecord, RetailerRecord, VersionRecord
from billing.models import Site
from billing.parsing.schema import validated
from simulator.demo.desk import COMPANY
from simulator.models import Company
from tests.support.jobs import run_jobs

OURS, THEIRS = "ours-flat", "tepco-juryo-b"
TWELVE_MONTHS = {"prefecture": 13, "amperes": 30, "current": THEIRS, "mode": "months"}
VISITOR = {
    "name": "山田 花子",
    "kana": "ﾔﾏﾀﾞ ﾊﾅｺ",
    "phone": "０９０－０００１－０００２",
    "email": "hanako@example.com",
    "postal_code": "〒1000001",
    "address": "千代田1-1",
    "agrees": "on",
}


def set_mode(mode, **more):
    site = Site.current()
    vars(site).update(mode=mode, **more)
    site.save()


def publish_own_plan(slug=OURS, *, price="25", first_month="2024-01", **more):
    """1,000 yen a month, and one price a kWh with no fuel adjustment."""
    store.write(RetailerRecord(name="自社でんき", name_en="Our Denki", own=True))
    plan = {
        "slug": slug,
        "name": slug,
        "retailer": "自社でんき",
        "area": "tokyo",
        "use": "lighting",
    }
    plan |= {"contract": "amperes", "adjustments": [], "capped": False}
    store.write(validated(PlanRecord, plan | more))
    prices = {"basic": "1000", "tiers": [{"price": price}], "grade": "official"}
    store.write(validated(VersionRecord, prices | {"plan": slug, "first_month": first_month}))


def become_a_retailer(**plan):
    publish_own_plan(**plan)
    Company.objects.create(**COMPANY | {"name": "自社でんき株式会社", "is_intermediary": False})
    set_mode("retailer", name="自社でんき", name_en="Our Denki", privacy_policy="方針です。")


def query(kwh=300, **changes):
    months = {f"m{number}": kwh for number in range(1, 13)}
    return urlencode(TWELVE_MONTHS | months | changes)


def open_application(client, plan=OURS, **inputs):
    """Return its address, and what a visitor would send from it."""
    url = f"/apply/{plan}/?{query(**inputs)}"
    shown = re.search(r'name="shown" value="(\w*)"', client.get(url).text)[1]
    return url, VISITOR | {"shown": shown}


def apply(client, **changes):
    url, typed = open_application(client)
    return _with_its_mail(client.post(url, typed | changes))


def ask_for_a_call(client, inputs=None, **changes):
    url = f"/call-me/?{query() if inputs is None else inputs}"
    return _with_its_mail(client.post(url, VISITOR | changes))


def _with_its_mail(answer):
    run_jobs()
    return answer
