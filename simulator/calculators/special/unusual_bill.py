"""The page for a bill on any plan, in a month that is out of the ordinary."""

from django.utils.translation import gettext_lazy as _

from simulator.bill_check.request import BillRequest, bill_for
from simulator.calculators.tool import Setting, Tool
from simulator.forms.bill_check import BillForm
from simulator.forms.layout.form import LayoutForm
from simulator.forms.layout.nodes import flattened

_A_RAISE = {
    "plan": "tepco-juryo-b",
    "month": "2026-07",
    "kwh": 320,
    "period": {"start": "2026-06-10", "end": "2026-07-10"},
    "change": {"on": "2026-06-25", "contract": {"size": 50}},
}


def _unusual_bill(setting: Setting) -> LayoutForm:
    return BillForm(setting.book, setting.inputs or flattened(_A_RAISE))


UNUSUAL_BILL = Tool(
    "unusual-bill",
    _("An unusual month on any plan"),
    _("A move, a change of size or plan, an outage or a suspension, on a listed plan or your own."),
    _unusual_bill,
    BillRequest,
    bill_for,
    endpoint="bill",
)
