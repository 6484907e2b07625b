"""The pages about a contract's term and its end."""

from django.utils.translation import gettext_lazy as _

from billing.engine.contract import Unit
from billing.engine.special.types import ContractType as Type
from simulator.calculators.special import sheet_fields
from simulator.calculators.tool import Setting, calculator_tool, page
from simulator.forms.layout.common_fields import (
    PREVIOUS_READING_DAY,
    READING_DAY,
    USE,
    day,
    kwh,
    size,
)
from simulator.forms.layout.form import LayoutForm
from simulator.forms.layout.nodes import Entry, Group, Rows, Tick, flattened

CONTRACT_TERM = page(
    "contract-term",
    _("When the current term ends, and the last day to give notice."),
    day("start", _("Day charges began")),
    day("on", _("Any day of the term")),
    Tick("fiscal_year", _("Terms run from April to March")),
    example={"start": "2024-06-15", "on": "2026-01-10"},
)

CONTRACT_END = page(
    "contract-end",
    _("The day a contract ends, when notice came late or supply could not be cut."),
    day("requested", _("Day the customer named")),
    day("notice_received", _("Day the retailer was told")),
    day("possible_from", _("First day supply could be cut"), hint=_("Only if that was later.")),
    example={"requested": "2026-08-01", "notice_received": "2026-08-04"},
)


def _early_termination(setting: Setting) -> LayoutForm:
    regular = (
        Type.LOW_VOLTAGE_POWER,
        Type.METERED_LIGHTING_C,
        Type.STREET_LIGHTING_B,
        Type.FARM_POWER_A,
        Type.FARM_POWER_B,
    )
    temporary = (Type.TEMPORARY_POWER, Type.TEMPORARY_LIGHTING_C)
    period = (
        day("start", PREVIOUS_READING_DAY),
        day("end", READING_DAY),
        kwh("kwh", USE, width="wide"),
    )
    nodes = (
        size("contract", _("Size that was set or raised to"), Unit.KW, Unit.KVA),
        day("set_on", _("Day it was set or raised")),
        day("ended_on", _("Day it ends or is lowered")),
        Entry("size_before", _("Size before the raise"), hint=_("Empty for a new contract.")),
        Entry("size_after", _("Size after lowering"), hint=_("Empty if the contract ends.")),
        Entry("power_factor", _("Power factor"), unit="%"),
        Tick("exempt", _("Exempt: a disaster, or the lines stay for future demand")),
        Rows(
            "periods",
            _("Bills so far"),
            stands_for=["kwh"],
            of=period,
            add=_("Add a bill"),
            limit=14,
            needed=True,
        ),
        sheet_fields.chosen_sheet("sheet", _("The prices that were paid"), regular, setting),
        sheet_fields.chosen_sheet("temporary_sheet", _("The temporary prices"), temporary, setting),
    )
    example = {
        "contract": {"size": 10},
        "set_on": "2026-04-10",
        "ended_on": "2026-06-10",
        "power_factor": 85,
        "periods": [
            {"start": "2026-04-10", "end": "2026-05-10", "kwh": 1000},
            {"start": "2026-05-10", "end": "2026-06-10", "kwh": 900},
        ],
        "sheet": sheet_fields.example_inputs(setting.book, regular[0]),
        "temporary_sheet": sheet_fields.example_inputs(setting.book, temporary[0]),
    }
    return LayoutForm(Group("", of=nodes), setting.inputs, flattened(example))


EARLY_TERMINATION = calculator_tool(
    "early-termination",
    _("The difference from the temporary prices that is owed on a kVA or kW contract."),
    _early_termination,
)
