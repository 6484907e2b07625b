"""Many varied, fictional customers for benchmarks. Import it once Django is set up."""

import json
import random
from decimal import Decimal

from django.db import connection, transaction

from billing.catalogue import price_book
from billing.engine.charges.basic import BasicByAmperes
from billing.engine.contract import Contract, Unit
from billing.engine.plans import Use
from billing.models import Plan
from simulator.comparison.ranking import next_month
from simulator.contacts.details import AREA_BY_CODE
from simulator.models import Customer, SupplyPoint
from simulator.usage.shapes import Profile, seasonal_shape

BATCH = 2000


def _parts(text):
    return [part.split(":") for part in text.split()]


FAMILY = (
    _parts("山:ヤマ 髙:タカ 高:タカ 中:ナカ 小:コ 大:オオ 石:イシ 松:マツ 吉:ヨシ 西:ニシ 北:キタ"),
    _parts("田:タ 橋:ハシ 村:ムラ 川:カワ 本:モト 﨑:サキ 野:ノ 澤:サワ 島:シマ 井:イ 原:ハラ"),
)
GIVEN = (
    _parts("和:カズ 正:マサ 智:トモ 幸:ユキ 春:ハル 秋:アキ 直:ナオ 信:ノブ 光:ミツ 康:ヤス"),
    _parts("子:コ 夫:オ 美:ミ 也:ヤ 彦:ヒコ 江:エ 樹:キ 代:ヨ 人:ト 香:カ 太郎:タロウ"),
)


@transaction.atomic
def create_crowd(count, *, seed=1, on_plan=None):
    """Adds `count` customers with no history, each with a supply point and 1 to 12 months of use.

    Customer i has the number B0000000 + i. Phone numbers begin with 000, as no real one does.
    """
    chance = random.Random(seed)
    month = next_month()
    months = [month.plus(-back) for back in range(1, 13)]
    ids = dict(Plan.objects.values_list("slug", "pk"))
    plans = [
        plan
        for plan in price_book().plans.values()
        if plan.use is not Use.NIGHT_STORAGE and plan.versions[0].first_month <= month
        if on_plan in (None, plan.slug)
    ]
    weights = [1 if plan.unit in (Unit.KVA, Unit.KW) else 6 for plan in plans]
    codes = {area: code for code, area in AREA_BY_CODE.items()}

    def supply_point(customer, plan):
        shape = seasonal_shape(plan.area, Profile.LIGHTING)
        mean = chance.lognormvariate(5.7, 0.5)
        known = months if chance.random() < 0.9 else months[: chance.randint(1, 11)]
        return SupplyPoint(
            customer=customer,
            area=plan.area.value,
            number=f"{codes[plan.area]}{customer.pk:019}1",
            use=plan.use.value,
            contract=_contract(chance, plan, month),
            plan_id=ids[plan.slug],
            options=[plan.requires] if plan.requires else [],
            usage={
                str(each): round(mean * float(shape[each.number - 1]) * chance.uniform(0.9, 1.1))
                for each in known
            },
        )

    first = Customer.objects.count()
    for start in range(first, first + count, BATCH):
        indexes = range(start, min(start + BATCH, first + count))
        customers = Customer.objects.bulk_create(_customer(chance, index) for index in indexes)
        chosen = chance.choices(plans, weights, k=len(customers))
        SupplyPoint.objects.bulk_create(map(supply_point, customers, chosen))


def _customer(chance, index):
    family, given = ([chance.choice(part) for part in parts] for parts in (FAMILY, GIVEN))
    name, kana = (
        " ".join("".join(part[script] for part in word) for word in (family, given))
        for script in (0, 1)
    )
    line = index * 7919 % 10**8  # a prime, so that no two are alike
    customer = Customer(
        number=f"B{index:07}",
        name=name,
        kana=kana,
        phone=f"000-{line // 10**4:04}-{line % 10**4:04}",
        email=f"customer{index}@example.com",
        address=f"架空県見本市{index % 9 + 1}丁目{index % 97 + 1}",
    )
    customer.set_search_keys()
    return customer


def _contract(chance, plan, month):
    basic = plan.version_for(month).tariff.basic
    if isinstance(basic, BasicByAmperes):
        return Contract(Unit.AMPERES, Decimal(chance.choice(sorted(basic.prices))))
    if plan.unit is Unit.AMPERES:
        return Contract(Unit.AMPERES, Decimal(chance.choice((30, 40, 50, 60))))
    return plan.unit and Contract(plan.unit, Decimal(chance.randint(6, 10)))


@transaction.atomic
def copy_crowd(times):
    """Adds so many copies of the crowd, each with use of its own. Models would take minutes."""
    count, chance = Customer.objects.count(), random.Random(1)
    usages = list(SupplyPoint.objects.values_list("pk", "usage"))
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA cache_size = -1000000")  # The search's indexes then stay in memory.
        for shift in range(count, count * times + 1, count):
            _copy(cursor, Customer, count, id=f"id + {shift}", number=f"number || '-{shift}'")
            ids = {name: f"{name} + {shift}" for name in ("id", "customer_id")}
            _copy(cursor, SupplyPoint, count, number="''", **ids)
            cursor.executemany(
                f"UPDATE {SupplyPoint._meta.db_table} SET usage = %s WHERE id = %s",
                [(_varied(usage, chance), pk + shift) for pk, usage in usages],
            )


def _copy(cursor, model, last_id, **changed):
    table, columns = model._meta.db_table, [field.column for field in model._meta.fields]
    values = ", ".join(changed.get(column, column) for column in columns)
    select = f"SELECT {values} FROM {table} WHERE id <= {last_id}"
    cursor.execute(f"INSERT INTO {table} ({', '.join(columns)}) {select}")


def _varied(usage, chance):
    return json.dumps(
        {month: int(kwh * (0.9 + chance.random() / 5)) for month, kwh in usage.items()}
    )
