"""The call screen's state: what was stored, or what has just been posted over it."""

import re
from collections.abc import Callable
from functools import cached_property
from typing import Any

from django.core.exceptions import BadRequest
from django.http import QueryDict
from django.urls import reverse
from django.utils.translation import gettext

from billing.catalogue import price_book
from billing.prices import price_list
from simulator.desk import callers, calls, consent, drafts, quotes, script
from simulator.desk.items import items_for, sold_on_our_terms
from simulator.desk.offers import Offer
from simulator.forms.call import CallForm
from simulator.forms.comparison import Inputs
from simulator.forms.desk import as_typed
from simulator.forms.problems import Problem, problems_of
from simulator.models import Call, Company, Quote
from simulator.views.desk.access import number_in
from simulator.views.desk.call_contract import CallContract
from simulator.views.results import Results

# Posted along with the inputs, but no part of them. `place` may be a supply point number.
_BESIDE_THE_INPUTS = (
    "csrfmiddlewaretoken",
    "place",
    "place-area",
    "pasted",
    "files",
    "find",
    "step",
)
_OWN = ("call-", "desk-")
_CONSENT = "call-consent_to_email"
_KEY, _PLAN = re.compile(r"[0-9a-f]{8}"), re.compile(r"[\w-]{0,50}")


def inputs_in(posted: QueryDict) -> QueryDict:
    return _part_of(posted, lambda name: not (name in _BESIDE_THE_INPUTS or name.startswith(_OWN)))


def _part_of(posted: QueryDict, wanted: Callable[[str], bool]) -> QueryDict:
    part = QueryDict(mutable=True)
    for name in filter(wanted, posted):
        part.setlist(name, posted.getlist(name))
    return part


class Screen:
    is_behind = False  # The page that posted no longer shows what the call holds.

    def __init__(self, call: Call, record: QueryDict, draft: drafts.Draft, inputs: Inputs) -> None:
        self.call, self._draft, self.inputs = call, draft, inputs
        self.consent = consent.latest(call.customer)
        self.consents = call.consent_to_email
        if call.customer:
            self.consents = bool(self.consent and self.consent.given)
        record = record.copy()
        record[_CONSENT] = "on" if self.consents else ""
        self.form = CallForm(record, instance=call)
        self.form.is_valid()  # This puts each valid value into `call`, even if others are wrong.

    @classmethod
    def stored(cls, call: Call, key: str | None) -> "Screen":
        draft = next((each for each in call.contracts if each["key"] == key), call.contracts[0])
        record = QueryDict(call.typed, mutable=True)
        record.setdefault("call-started_by", call.started_by)
        return cls(call, record, draft, Inputs(price_book(), QueryDict(draft["query"])))

    @classmethod
    def posted(cls, call: Call, posted: QueryDict, query: QueryDict) -> "Screen":
        """Read what was posted, and save it unless a later keystroke has got there first."""
        inputs = Inputs(price_book(), query)
        record = _part_of(posted, lambda name: name.startswith("call-"))
        key = posted.get("desk-contract", "")
        draft = next((each for each in call.contracts if each["key"] == key), None)
        if draft is None:  # Another tab removed it. It comes back, so that no typing is lost.
            draft = drafts.Draft(key=key, query="", plan="")
            if len(call.contracts) < drafts.MAX_CONTRACTS:
                call.contracts.append(draft)
        draft["query"], draft["plan"] = as_typed(inputs), posted.get("desk-plan", "")
        draft["scenario"] = inputs.scenario.to_json() if inputs.scenario else None
        draft["confirmed"] = "desk-confirmed" in posted
        call.typed = record.urlencode()
        too_long = (
            len(draft["query"]) > drafts.MAX_LENGTH or len(call.typed) > 5 * drafts.MAX_LENGTH
        )
        if too_long or not (_KEY.fullmatch(key) and _PLAN.fullmatch(draft["plan"])):
            raise BadRequest("This is not what the call screen sends.")
        revision, ticked = number_in(posted.get("desk-revision", "")), bool(posted.get(_CONSENT))
        consent.read_box(call, posted.get("desk-consent", ""), ticked=ticked, revision=revision)
        screen = cls(call, record, draft, inputs)
        screen.is_behind = screen._differs_from(posted)
        if revision >= call.revision:
            call.revision = revision or 1
            call.save()
        return screen

    def _differs_from(self, posted: QueryDict) -> bool:
        customer, name = self.call.customer, posted.get("call-name")
        return (
            posted.get("desk-others", "") != self.others
            or self._draft not in self.call.contracts
            or bool(customer and name is not None and not calls.is_called(customer, name))
        )

    @property
    def others(self) -> str:
        """A digest of the contracts that are not on screen, to notice another tab's changes."""
        others = [each for each in self.call.contracts if each is not self._draft]
        parts = [part for each in others for part in (each["key"], each["query"], each["plan"])]
        return drafts.digest_of(parts) if others else ""

    @cached_property
    def shown(self) -> CallContract:
        return CallContract(self._draft, self.inputs, own_only=self._own_only)

    @cached_property
    def contracts(self) -> list[CallContract]:
        drafted = self.call.contracts
        return [self.shown if each is self._draft else self._unseen(each) for each in drafted]

    def _unseen(self, draft: drafts.Draft) -> CallContract:
        book = self.inputs.book
        inputs = drafts.resolved(book, draft) or Inputs(book, QueryDict(draft["query"]))
        return CallContract(draft, inputs, own_only=self._own_only)

    @property
    def next_key(self) -> str:
        keys = [contract.key for contract in self.contracts]
        return (keys * 2)[keys.index(self.shown.key) + 1] if self.shown.key in keys else keys[0]

    @property
    def is_untouched(self) -> bool:
        return self.inputs.query == Inputs(self.inputs.book, QueryDict()).query

    @property
    def offers(self) -> list[Offer]:
        return [contract.offer for contract in self.contracts if contract.offer]

    @property
    def finished(self) -> list[drafts.Draft]:
        """The inputs to leave for the next call: none, unless all are valid and some are new."""
        real = [contract for contract in self.contracts if not contract.is_example]
        now = [contract.inputs.scenario for contract in real]
        before = [Inputs(self.inputs.book, QueryDict(q)).scenario for q in self.call.began_with]
        return [] if None in now or now == before else [contract.draft for contract in real]

    @cached_property
    def quote(self) -> Quote | None:
        """The saved quote that says what the screen does."""
        if self.call.final_quote_id is None or len(self.offers) < len(self.contracts):
            return None
        return quotes.matching(self.call, self.offers, is_business=self.form.is_business)

    @property
    def has_outgrown_its_quotes(self) -> bool:
        return self.call.final_quote_id is not None and self.quote is None

    @property
    def consent_box(self) -> str:
        return consent.new_box(ticked=self.consents, seen=self.consent)

    @property
    def drawn(self) -> dict[str, str]:
        """What each part that has controls is drawn for. It is redrawn only when that changes."""
        form = self.form
        return {
            "quote": str(self.quote.pk) if self.quote else "",
            "call_backs": " ".join(str(each.pk) for each, _is_made in form.call_backs),
            "same_number": " ".join(f"{each.pk}:{form.typed_number}" for each in form.same_number),
        }

    def stale_parts(self, posted: QueryDict) -> set[str]:
        stale = {name for name, now in self.drawn.items() if posted.get(f"desk-{name}", "") != now}
        return stale | ({"consent"} if bool(posted.get(_CONSENT)) != self.consents else set())

    @property
    def _own_only(self) -> bool:
        return bool(self.form.cleaned_data.get("own_only"))

    @property
    def conflicts(self) -> list[Problem]:
        problem = gettext(
            "This call was changed in another tab. Reload the page and check it, before you save "
            "a quote or end the call."
        )
        return [Problem.general(problem)] if self.is_behind else []

    def register_caller(self) -> None:
        form = self.form
        calls.register_caller(self.call, form.caller, another_person=form.is_another_person)

    def obstacles_to_ending(self) -> list[Problem]:
        self.form.check_for_ending()
        return self.conflicts or problems_of(self.form)

    def obstacles_to_quoting(self) -> list[Problem]:
        if "phone" not in self.form.errors:
            self.form.check_who_it_is()
        unpriced = [Problem("", c.label, c.why_no_offer) for c in self.contracts if not c.offer]
        return self.conflicts or problems_of(self.form) + unpriced

    def obstacles_to_mailing(self) -> list[Problem]:
        if self.call.is_unverified_request:
            problem = gettext("Speak to them first, and tick that you have given your name.")
            return [Problem("id_call-introduced", "", problem)]
        if "email" in self.form.other_contacts:
            problem = gettext(
                "The record has another address. Edit the customer, or empty this field."
            )
            self.form.add_error("email", problem)
        return self.obstacles_to_quoting()

    def obstacles_to_documenting(self) -> list[Problem]:
        """Return what stops the quote that must follow an explanation of the terms."""
        problem = gettext(
            "What you explained must follow in writing, but the inputs are still examples. "
            "Enter the caller's, or save the quote as it is."
        )
        examples = [Problem("", each.label, problem) for each in self.contracts if each.is_example]
        return examples or self.obstacles_to_quoting()

    def context(self, redraw: frozenset[str] = frozenset()) -> dict[str, Any]:
        inputs, offer, offers = self.inputs, self.shown.offer, self.offers
        company, comparison = Company.current(), self.shown.comparison
        items = items_for(company, [offer]) if offer else []
        results = Results(inputs.book, comparison, inputs) if comparison else None
        if results and offer:
            results.equipment = offer.equipment_answer  # It takes several rankings to work out.
        context = {
            "screen": self,
            "call": self.call,
            "form": self.form,
            "obstacles": self.conflicts,
            "inputs": inputs,
            "problems": inputs.problems,
            "results": results,
            "stale": inputs.stale_parts() | redraw,
            "has_own_plans": not inputs.book.own_only and any(p.own for p in inputs.book.listed),
            "can_add": len(self.contracts) < drafts.MAX_CONTRACTS,
            "can_change_customer": bool(self.form.same_number)
            and (self.call.customer is None or callers.made_its_customer(self.call)),
            "opening": script.opening(company, self.call),
            "together": script.together(offers) if len(offers) == len(self.contracts) > 1 else None,
            "cooling_off": script.cooling_off(
                is_business=self.form.is_business, started_by=self.call.started_by
            ),
            "items": items,
            "missing": sum(item.missing for item in items),
        }
        if offer is None:
            return context
        return context | {
            "sentences": script.sentences(offer),
            "assumptions": script.assumptions(offer),
            "prices": price_list.rows(offer.year.versions[0].tariff, offer.year.plan.unit),
            "on_our_terms": sold_on_our_terms(company, offer),
        }


def url_of(call: Call, contract_key: str) -> str:
    return f"{reverse('desk:call', args=[call.pk])}?contract={contract_key}"
