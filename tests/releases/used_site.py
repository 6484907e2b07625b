"""Fills a new installation as its users would, so that a release's folder has all that it stores.

Every name and price that it adds is fictional.
"""

import io
import re
from datetime import timedelta
from decimal import Decimal
from urllib.parse import parse_qsl, urlencode

from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.test import Client
from PIL import Image

from billing.catalogue import batches, files, pasting
from billing.catalogue.assembly import assemble
from billing.catalogue.price_shift import Shift
from billing.models import Formula, Plan, PublishedUnit, Site
from billing.prices.contract_sheets import example_sheets
from simulator.brand.logos import read_logo
from simulator.comparison.ranking import next_month
from simulator.customers import jobs as customer_jobs
from simulator.desk.quoted_prices import formula_json, version_json
from simulator.models import BillCheck, ContractPrices, Customer, Lead, Upload
from tests.releases.pages import own_total
from tests.support import monitor_samples as monitor
from tests.support.customers import agreed_prices, customer, supply_point
from tests.support.desk import HTMX, OnThePhone
from tests.support.issued_bills import homes, rows_of, table
from tests.support.jobs import run_jobs
from tests.support.long_input import packed
from tests.support.meter_samples import as_csv
from tests.support.retailer import ask_for_a_call, open_application
from tests.support.spot import import_rows, spot_rows

OURS = "kakuu-flat-tokyo"
# A past year keeps its total when new prices are shipped.
HOME = "prefecture=13&supply=home&amperes=40&current=tepco-juryo-b&start=2025-01"
ONE_BILL = f"{HOME}&mode=bill&kwh=331&month=mean"
BUYER = {"solar": "add", "solar_kw": "4.7", "battery_kwh": "7", "ecocute": "add", "ev_km": "8000"}
OWNER = {"solar": "have", "sold": "3500", "certified": "2018-04"}
PASTED = "基本料金\t30A\t900円00銭\n電力量料金\t最初の120kWhまで\t30円00銭\n上記超過\t36円00銭"


def use_every_feature(catalogue):
    """Export the catalogue to that folder, and return what each JSON file is to hold."""
    call_command("demo_data", retailer=True)
    admin = _browser("admin")
    pages = _brand() | _special_prices() | _drafts(admin) | _issued_bills(admin) | _visitors()
    open_calls = _calls(_browser("demo-rep"))
    _monthly_data()
    call_command("find_savings")
    customer_jobs.export.start(owner=User.objects.get(username="admin"), name="customers.csv")
    run_jobs()
    call_command("export_catalogue", str(catalogue))
    return {
        "pages": pages,
        "open_calls": open_calls,
        "comparisons": _comparisons(),
        "quoted_prices": _quoted_prices(assemble(files.read(catalogue))),
    }


def _browser(username=None):
    client = Client(SERVER_NAME="127.0.0.1", headers={"Accept-Language": "en"})
    if username:
        client.force_login(User.objects.get(username=username))
    return client


def _monitor_file():
    days = range(0, 364, 2)
    times = [time + timedelta(day - 454) for day in days for time in monitor.TIMES]
    flows = (each * len(days) for each in (monitor.BOUGHT, monitor.SOLD, monitor.GENERATED))
    rows = monitor.table("日時,買電量(kWh),売電量(kWh),発電量(kWh)", *flows, times=times)
    return SimpleUploadedFile("monitor.csv", as_csv(rows))


def _brand():
    Image.new("RGB", (120, 30), "navy").save(logo := io.BytesIO(), "PNG")
    site = Site.current()
    site.logo = read_logo(logo.getvalue())
    site.save()
    return {"/brand/logo.png": ["PNG"], "/brand/style.css": [site.colour]}


def _special_prices():
    agreed = agreed_prices("見本の特約")
    supply_point(customer("特約 見本"), plan=None, agreed_prices=agreed)
    pages = {f"/admin/simulator/agreedprices/{agreed.pk}/change/": [agreed.name]}
    for number, sheet in enumerate(example_sheets().values(), start=1):
        stored = ContractPrices.objects.create(name=f"見本 {number}", sheet=sheet.as_data())
        pages[f"/admin/simulator/contractprices/{stored.pk}/change/"] = [stored.name]
    return pages


def _drafts(admin):
    month, plans = next_month().plus(1), Plan.objects.filter(slug=OURS)
    supply_point(customer("改定 見本"), plan=OURS, usage={str(month.plus(-3)): 300})
    batch = batches.reprice(plans, Shift(per_kwh=Decimal("1.25")), month, "official")
    admin.post(f"/admin/effect/batch/{batch.pk}/exact/")
    run_jobs()
    draft = pasting.draft_from_table(
        Plan.objects.get(slug="kakuu-flat-chubu"), month, "official", PASTED
    )
    return {
        f"/admin/billing/batch/{batch.pk}/change/": ["+1.25"],
        f"/admin/billing/priceversion/{draft.pk}/review/": ["36.00"],
    }


def _issued_bills(admin):
    def check(**wrong):
        file = SimpleUploadedFile("bills.csv", table(rows_of(homes(60), **wrong)))
        return admin.post("/admin/simulator/billcheck/add/", {"file": file}).url

    pages = {check(second="36.60"): ["the bills imply ¥36.60"], check(): ["60 of 60 match"]}
    matching = BillCheck.objects.first()
    version = matching.report["versions"][0]["version"]
    admin.post(f"/admin/simulator/billcheck/{matching.pk}/mark/{version}/")
    return pages


def _monthly_data():
    figures = {"alpha": "0.1", "beta": "0.4", "gamma": "0.5", "base_unit": "0.2"}
    formula = Formula.objects.create(slug="kakuu", name="架空", kind="fuel", base=80_000, **figures)
    formula.changes.create(first_month="2026-10", base=70_000, **figures)
    PublishedUnit.objects.create(
        plan=Plan.objects.get(slug=OURS), bill_month="2026-12", unit="-1.5", includes_subsidy=False
    )
    import_rows(spot_rows("2013-04-01", 30))


def _visitors():
    ask_for_a_call(_browser())
    url, typed = open_application(visitor := _browser(), OURS, **OWNER)
    visitor.post(url, typed | {"name": "申込 見本", "phone": "000-0000-0301"})
    run_jobs()
    return {f"/desk/inbox/{each.pk}/": [each.name] for each in Lead.objects.all()}


def _calls(rep):
    who = Customer.objects.get(number="DEMO-004").pk
    ended = OnThePhone(rep, answer=who)
    ended.quote(amperes="60", kwh="777", call_consent_to_email="on", **BUYER)
    ended.deliver("email")
    ended.end("considering")

    still_open = OnThePhone(rep)
    sent = still_open.typed | {"files": _monitor_file()}
    rep.post(f"{still_open.url}upload/", sent, headers=HTMX)
    notes = "太陽光の売電先を確認する"
    upload = Upload.objects.latest("pk").key
    still_open.quote(mode="file", upload=upload, solar="have", call_notes=notes)
    still_open.send(start="2025-01")
    return {still_open.url: [notes, f"¥{own_total(rep.get(still_open.url).text):,}"]}


def _comparisons():
    visitor = _browser()
    visitor.post("/compare/upload/", {"files": _monitor_file()})
    upload = Upload.objects.latest("pk")
    Upload.objects.update(expires_at=None)  # Otherwise they would be gone by tomorrow's tests.
    urls = [
        f"/?{ONE_BILL}&{urlencode(BUYER)}",
        f"/?{ONE_BILL}&{urlencode(OWNER)}",
        f"/?{ONE_BILL}&k1=420&k8=390&no_fee=on",
        f"/?{HOME}&mode=file&upload={upload.key}&reading_day=15&stamps=end&solar=have",
        f"/?{packed(parse_qsl(ONE_BILL))}",
        f"/embed/?{HOME}&mode=household&people=4&dwelling=house",
    ]
    return {url: own_total(visitor.get(url).text) for url in urls}


def _quoted_prices(book):
    """Return one plan for each set of keys that a quote stores prices under."""
    by_kind = {}
    for plan in book.plans.values():
        if plan.versions:
            version = version_json(plan.versions[-1])
            formulas = [formula_json(each) for each in plan.formulas]
            kind = frozenset(re.findall(r"'(\w*[a-z])': [^N]", str(version)))
            by_kind.setdefault(kind, (plan.slug, {"formulas": formulas, "version": version}))
    return dict(by_kind.values())
