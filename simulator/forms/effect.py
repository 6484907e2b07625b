"""What staff ask about a draft: other prices, a price to solve for, and a crisis to replay."""

from decimal import Decimal
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.catalogue.trials import Price
from billing.engine.contract import Contract
from billing.engine.errors import InputError
from billing.engine.plans import Plan
from billing.parsing import typed
from billing.parsing.form_fields import NumberField
from billing.wording import say
from simulator.comparison.ranking import plans_for, standard_plan_for
from simulator.repricing.effect.conditions import Conditions
from simulator.repricing.effect.market import USUAL_KWH, usual_contract
from simulator.repricing.effect.rivals import contract_elsewhere
from simulator.repricing.effect.solving import BillGoal
from simulator.repricing.effect.study import Drafts, Question, RevenueGoal, Tried

_PRICE = "p-"
_REVENUE, _BILL = "revenue", "bill"
_FIELDS_OF_GOAL = {_REVENUE: ("change",), _BILL: ("other", "under", "kwh")}


def _percent(label: object) -> NumberField:
    return NumberField(label=label, units=typed.PERCENT, low=-99, high=99)


class EffectForm(forms.Form):
    """A price's box is empty until one is tried, so a link never undoes a colleague's change."""

    draft = forms.Field(widget=forms.HiddenInput)
    conditions = forms.ChoiceField(label=_("Work it out under"), widget=forms.RadioSelect)
    solve = forms.ChoiceField(label=_("Price to solve for"), required=False)
    goal = forms.ChoiceField(
        label=_("So that"),
        widget=forms.RadioSelect,
        choices=[
            (_REVENUE, _("revenue meets a target")),
            (_BILL, _("a bill beats another plan's")),
        ],
    )
    change = _percent(_("Change in revenue (0 keeps it level)"))
    other = forms.ChoiceField(
        label=_("The other plan"),
        error_messages={"required": _("No plan in this area has current prices to compare with.")},
    )
    under = _percent(_("Under its bill by"))
    kwh = NumberField(label=_("At a monthly use of"), units=typed.KWH, high=100_000, places=0)
    size = NumberField(
        label=_("Contract size for the comparison"),
        units=typed.AMPERES + typed.KVA + typed.KW,
        low=Decimal("0.5"),
        high=500,
        places=1,
    )

    def __init__(self, drafts: Drafts, focus: int, query: QueryDict) -> None:
        self.drafts, self.trial = drafts, drafts.trials[focus]
        self.plan = drafts.as_published.plans[self.trial.version.plan.slug]
        self.usual = usual_contract(self.plan)
        self._others = {plan.slug: plan for plan in self._other_plans()}
        defaults = {"conditions": Conditions.ASSUMED.value, "goal": _REVENUE, "change": "0"}
        defaults |= {"other": next(iter(self._others), ""), "under": "3", "kwh": str(USUAL_KWH)}
        defaults |= {"size": str(self.usual.size)} if self.usual else {}
        super().__init__(defaults | query.dict() | {"draft": str(focus)})

        prices = self.trial.prices
        for key, price in prices.items():
            self.fields[_PRICE + key] = NumberField(
                label=say(price.label), units=typed.YEN, high=price.highest, required=False
            )
        choices: Any = self.fields
        choices["conditions"].choices = [(each.value, say(each.label)) for each in Conditions]
        choices["other"].choices = [(slug, say(plan.title)) for slug, plan in self._others.items()]
        choices["solve"].choices = [
            ("", gettext("No price")),
            *((key, say(price.label)) for key, price in prices.items()),
        ]
        if self.usual is None:
            del self.fields["size"]

    def _other_plans(self) -> list[Plan]:
        """List those with current prices. The regulated plan for such a contract comes first."""
        own, book, month = self.plan, self.drafts.book, self.drafts.starts[self.trial.version.pk]
        assert own.area is not None
        standard = standard_plan_for(book, own.area, own.use, contract_elsewhere(own, self.usual))
        plans = [plan for plan in plans_for(book, own.area, own.use) if plan.as_of(month)]
        return sorted(plans, key=lambda plan: (plan is not standard, plan.slug == own.slug))

    def price_rows(self) -> list[tuple[Price, forms.BoundField]]:
        return [(price, self[_PRICE + key]) for key, price in self.trial.prices.items()]

    def clean(self) -> None:
        in_use = self.cleaned_data.get("goal") if self.cleaned_data.get("solve") else None
        for goal, names in _FIELDS_OF_GOAL.items():
            for name in names if goal != in_use else ():
                self.errors.pop(name, None)  # The field is hidden.
        typed_in = {name for name, value in self.data.items() if name.startswith(_PRICE) and value}
        if typed_in - self.fields.keys():
            self.add_error(None, gettext("The draft no longer has a price that was being tried."))
        try:
            self.contract = usual_contract(self.plan, self.cleaned_data.get("size"))
        except InputError as error:
            self.add_error("size", say(error.text))

    contract: Contract | None = None

    def question(self) -> Question:
        data = self.cleaned_data
        tried = {key: data[_PRICE + key] for key in self.trial.prices if key != data["solve"]}
        wants_revenue = data["solve"] and data["goal"] == _REVENUE
        return Question(
            drafts=sorted(self.drafts.trials),
            focus=self.trial.version.pk,
            tried={key: round(yen, 2) for key, yen in tried.items() if yen is not None},
            goal=RevenueGoal(price=data["solve"], percent=data["change"])
            if wants_revenue
            else None,
            conditions=data["conditions"],
        )

    def bill_goal(self) -> BillGoal | None:
        data = self.cleaned_data
        if not (data["solve"] and data["goal"] == _BILL):
            return None
        other = self._others[data["other"]]
        return BillGoal(data["solve"], data["under"], other, self.contract, data["kwh"])

    def query(self, tried: Tried | None = None) -> str:
        """Return the link to this page, or to it with these prices typed and nothing to solve."""
        query = QueryDict(mutable=True)
        query.update({name: self.data[name] for name in self.fields if name in self.data})
        if tried is not None:
            query["solve"] = ""
            for key in self.trial.prices:
                query[_PRICE + key] = str(tried.get(key, ""))
        return query.urlencode()
