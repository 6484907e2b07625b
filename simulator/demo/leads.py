"""A few fictional requests, so that the inbox and the manager's figures have something in them."""

from datetime import timedelta

from django.contrib.auth.models import User
from django.utils import timezone

from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.parsing.schema import ContractSize
from billing.roles import Role
from simulator.comparison.scenario import Scenario, resolve
from simulator.comparison.stated_usage import Household
from simulator.demo.logins import USERNAMES
from simulator.desk import calls
from simulator.leads import applications, inbox
from simulator.models import Call, Customer, Lead

_PLAN = "kakuu-flat-tokyo"
_CALL, _APPLICATION = Lead.Kind.CALL, Lead.Kind.APPLICATION
# Each has a name, a kind, its age in hours, and the minutes until it was called, if it was.
_REQUESTS = (
    ("申込 一葉", _APPLICATION, 400, 95),
    ("相談 二郎", _CALL, 230, 40),
    ("申込 三枝", _APPLICATION, 200, 20),
    ("相談 四郎", _CALL, 3, None),
    ("申込 五月", _APPLICATION, 1, None),
)


def create_requests() -> None:
    rep = User.objects.filter(username=USERNAMES[Role.SALES_REP]).first()
    scenario = Scenario(
        area=Area.TOKYO,
        contract=ContractSize(amperes=40),
        current_plan="tepco-juryo-b",
        usage=Household(people=4, dwelling="house"),
    )
    book = price_book()
    if scenario.current_plan not in book.plans:
        return
    proposal = applications.proposal_for(resolve(book, scenario), _PLAN)
    if proposal is None:  # Staff have changed the catalogue.
        return
    for place, (name, kind, hours, minutes) in enumerate(_REQUESTS, start=1):
        lead = Lead(kind=kind, name=name, phone=f"000-0000-020{place}", language="ja")
        lead.created_at, lead.consent = timezone.now() - timedelta(hours=hours), "（見本）"
        lead.contracts = [applications.draft_for(scenario, _PLAN if lead.is_application else "")]
        if lead.is_application:
            lead.email, lead.address = f"request{place}@example.com", "架空県見本市例町2丁目"
            lead.quote = proposal.frozen_for(lead)
        lead.save()
        if rep and minutes:
            _call(lead, rep, timedelta(minutes=minutes))


def _call(lead: Lead, rep: User, wait: timedelta) -> None:
    call = inbox.call_about(lead, rep)
    call.started_at = call.ended_at = lead.created_at + wait
    call.outcome = Call.Outcome.APPLIED if lead.is_application else Call.Outcome.CONSIDERING
    call.typed = ""
    calls.register_caller(call, Customer(name=lead.name, phone=lead.phone, email=lead.email))
    if lead.is_application:
        inbox.set_status(lead, rep, Lead.Status.CONFIRMED, seen=lead.status)
