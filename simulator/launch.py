"""The steps from installing to launching. Each is ticked by looking, never by hand."""

from collections.abc import Iterator
from typing import NamedTuple

from django.conf import settings
from django.contrib.auth.models import User
from django.db.models import Q
from django.urls import reverse

from billing.engine.text import Text
from billing.models import PriceVersion, Retailer
from billing.roles import Role, group_of
from simulator.brand import Brand
from simulator.demo.customers import NUMBER_PREFIX
from simulator.demo.desk import COMPANY
from simulator.demo.logins import USERNAMES
from simulator.models import Customer


class Step(NamedTuple):
    is_done: bool
    text: Text
    url: str = ""


def has_own_plans() -> bool:
    return PriceVersion.objects.filter(
        state=PriceVersion.State.PUBLISHED,
        plan__retailer__own=True,
        plan__hidden=False,
        plan__withdrawn=False,
    ).exists()


def launch_steps() -> Iterator[Step]:
    brand = Brand.current()
    site_page = reverse("admin:billing_site_changelist")
    yield Step(
        brand.site.history.exists(),
        Text("Choose neutral or retailer, and set the site's name, logo and colour."),
        site_page,
    )
    yield Step(bool(brand.privacy_policy), Text("Enter your privacy policy."), site_page)
    if brand.is_retailer:
        yield from _to_sell(brand)
    yield Step(
        not hasattr(settings, "EMAIL_FILE_PATH")
        and "@localhost" not in settings.DEFAULT_FROM_EMAIL,
        Text("Set DENKIDAI_EMAIL_URL and DENKIDAI_FROM_EMAIL. Until then, mail goes to files."),
    )
    yield Step(
        settings.SECURE_SSL_REDIRECT,
        Text("Serve it over HTTPS: set DENKIDAI_HTTPS and DENKIDAI_ALLOWED_HOSTS."),
    )
    yield from _to_clear_away(brand)


def _to_sell(brand: Brand) -> Iterator[Step]:
    company = brand.company
    yield Step(
        not company.empty_fields,
        Text("Enter the company's details and all its terms of supply."),
        reverse("admin:simulator_company_change", args=[company.pk])
        if company.pk
        else reverse("admin:simulator_company_add"),
    )
    has_retailer = Retailer.objects.filter(own=True).exists()
    yield Step(
        has_own_plans(),
        Text("Mark your retailer as our own company, and publish a plan of it."),
        reverse(f"admin:billing_{'plan' if has_retailer else 'retailer'}_changelist"),
    )
    groups = filter(None, map(group_of, (Role.SALES_REP, Role.SALES_MANAGER)))
    yield Step(
        User.objects.filter(groups__in=list(groups), is_active=True).exists(),
        Text("Add a login in the sales rep group, so that somebody answers requests."),
        reverse("admin:auth_user_changelist"),
    )


def _to_clear_away(brand: Brand) -> Iterator[Step]:
    logins = Q(username__in=USERNAMES.values(), is_active=True)
    if (
        Retailer.objects.filter(own=True, fictional=True).exists()
        or User.objects.filter(logins).exists()
        or Customer.objects.filter(number__startswith=NUMBER_PREFIX).exists()
        or brand.company.name == COMPANY["name"]
    ):
        yield Step(False, Text("This installation holds demo data. Launch from a new data folder."))
