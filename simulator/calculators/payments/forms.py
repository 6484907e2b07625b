"""The pages about paying."""

from django.utils.translation import gettext_lazy as _

from billing.engine.paying.due_dates import Occasion
from billing.engine.paying.interest import Terms
from billing.engine.special.types import ContractType as Type
from simulator.calculators.contracts import forms as contracts
from simulator.calculators.tool import Section, page
from simulator.forms.layout.common_fields import (
    NEXT_READING_DAY,
    READING_DAY,
    day,
    folded,
    month,
    type_choices,
    yen,
)
from simulator.forms.layout.nodes import Pick, Rows, Tick, Words, among

_TERMS = Pick(
    "terms",
    _("Supply terms"),
    choices=(
        (Terms.SMART_ECO, _("Low voltage (Smart Eco Energy, 2021)")),
        (Terms.HIGH_VOLTAGE, _("High voltage (years of 8 percent tax)")),
    ),
)
_EXPECTED = yen("expected_monthly", _("Expected monthly bill"))
_TAKEN_ON = day("taken_on", _("Day it was taken"))
_A_MONTH = _("Add a month")
_A_BILL = _("Add a bill")
_SPECIAL = _("Special cases")

# Each occasion, and what its `event_day` is called.
_OCCASIONS: dict[Occasion, tuple[Words, Words]] = {
    Occasion.READING: (_("An ordinary reading"), ""),
    Occasion.LATE_RESULTS: (_("A reading that arrived late"), _("Day the retailer received it")),
    Occasion.SHIFTED_READING: (_("A reading on another day"), _("Day it was really read")),
    Occasion.SETTLEMENT: (_("The settlement of an estimate"), ""),
    Occasion.AGREED_USAGE: (_("Agreed use"), _("Day it was agreed")),
    Occasion.ANNIVERSARY: (_("A temporary contract's own month"), _("First day of use")),
    Occasion.PAYMENT_TERM: (_("Several months paid together"), _("Last month's reading day")),
    Occasion.CONTRACT_END: (_("End of a contract"), _("Day the contract ended")),
    Occasion.FARM_MINIMUM: (_("Yearly minimum for farm power"), _("Day it became known")),
}
_AFTER_A_READING = (Occasion.READING, Occasion.LATE_RESULTS, Occasion.ANNIVERSARY)
_AT_THE_NEXT = (Occasion.SETTLEMENT, Occasion.FARM_MINIMUM)

OBLIGATION_DATE = page(
    "obligation-date",
    _("The day from which a charge is owed. The due date is counted from it."),
    Pick("occasion", _("The charge is for"), choices=[(k, v[0]) for k, v in _OCCASIONS.items()]),
    day("reading_day", READING_DAY, when=among("occasion", *_AFTER_A_READING, *_AT_THE_NEXT)),
    *(
        day("event_day", label, when=among("occasion", occasion))
        for occasion, (_title, label) in _OCCASIONS.items()
        if occasion not in (Occasion.READING, Occasion.SETTLEMENT)
    ),
    day("next_reading_day", NEXT_READING_DAY, when=among("occasion", *_AT_THE_NEXT)),
    day(
        "meter_checked_on",
        _("Day the meter was checked"),
        when=among("occasion", Occasion.CONTRACT_END),
    ),
    example={
        "occasion": "late-results",
        "reading_day": "2026-08-10",
        "event_day": "2026-08-13",
        "next_reading_day": "2026-09-09",
    },
)

DUE_DATE = page(
    "due-date",
    _("The 30th day, moved on past weekends, holidays and the New Year."),
    day("obligation_date", _("Payment is owed from")),
    folded(
        _SPECIAL,
        day("scheduled_reading_day", _("Scheduled reading day"), hint=_("If it was read early.")),
        Rows(
            "billed_with",
            _("Billed together with"),
            hint=_("Other sites, or the next bill."),
            of=(day("", _("Payment is owed from")),),
            add=_A_BILL,
        ),
    ),
    example={"obligation_date": "2026-12-01"},
)

LATE_INTEREST = page(
    "late-interest",
    _("The interest on a bill that was paid after its due date."),
    _TERMS,
    yen("total", _("Amount due")),
    yen("levy", _("Of which levy")),
    day("due_date", _("Due date")),
    day("paid_on", _("Day it was paid")),
    folded(
        _SPECIAL,
        day("contract_end", _("Day the contract ended"), hint=_("If the bill was unpaid then.")),
        Tick("debit_delayed_by_retailer", _("The retailer delayed the debit")),
    ),
    example={"total": 12093, "levy": 1563, "due_date": "2026-09-17", "paid_on": "2026-09-28"},
)

DEPOSIT_LIMIT = page(
    "deposit-limit",
    _("How large a deposit may be, and how long it may be held."),
    _EXPECTED,
    _TAKEN_ON,
    example={"expected_monthly": 12000, "taken_on": "2026-04-01"},
)

DEPOSIT_INTEREST = page(
    "deposit-interest",
    _("What is returned of a deposit, with its interest and less any arrears."),
    _TERMS,
    yen("amount", _("Deposit")),
    yen("unpaid", _("Arrears to take from it")),
    _TAKEN_ON,
    day("returned_on", _("Day it was returned")),
    folded(
        _SPECIAL,
        day("offered_back_on", _("Day it was offered back"), hint=_("If the customer put it off.")),
    ),
    example={
        "terms": "high-voltage-8pct",
        "amount": 3000000,
        "taken_on": "2025-04-01",
        "returned_on": "2026-10-15",
    },
)

PREPAYMENT = page(
    "prepayment",
    _("What a temporary or farm contract may have to prepay, and how its bills use it up."),
    Pick(
        "contract_type",
        _("Contract type"),
        choices=type_choices(kind for kind in Type if kind.is_temporary or kind.is_farm),
    ),
    _EXPECTED,
    yen("amount", _("Amount prepaid"), hint=_("Left empty, it is the limit.")),
    Rows("bills", _("Bills so far"), of=(yen("", _("Amount due")),), add=_A_BILL, limit=24),
    example={
        "contract_type": "temporary-power",
        "expected_monthly": 20000,
        "bills": [21000, 18000],
    },
)

CARRY_OVER = page(
    "carry-over",
    _("Whether a bill under 1,000 yen may be paid with the next one."),
    yen("total", _("This month's bill")),
    yen("next_total", _("Next month's bill")),
    Tick("by_transfer", _("It is paid by transfer, not debited")),
    Tick("objected", _("The customer has declined")),
    example={"total": 999, "next_total": 2000, "by_transfer": True},
)

PENALTY = page(
    "penalty",
    _("Three times what improper use avoided."),
    Rows(
        "months",
        _("The months concerned"),
        of=(yen("proper", _("Charges under the terms")), yen("billed", _("Charges as billed"))),
        add=_A_MONTH,
        limit=60,
        needed=True,
    ),
    Tick("span_known", _("It is known how long it went on")),
    example={"months": [{"proper": 9000, "billed": 4000}] * 2, "span_known": True},
)

FARM_MINIMUM = page(
    "farm-minimum",
    _("What is still owed when a year's basic charges come to less than two months'."),
    yen("monthly_basic", _("Basic charge of a month with use")),
    Rows(
        "basics_billed",
        _("Basic charges billed in the year"),
        of=(yen("", _("Basic charge")),),
        add=_A_MONTH,
        limit=13,
        needed=True,
    ),
    example={"monthly_basic": "2300.00", "basics_billed": ["2300.00", "1150.50"]},
)

LEVY_RELIEF = page(
    "levy-relief-period",
    _("The bills in which a certified business pays less levy."),
    month("applied_in", _("Bill month of applying")),
    month("revoked_in", _("Bill month of revocation"), hint=_("If certification was lost.")),
    example={"applied_in": "2026-02"},
)

SECTION = Section(
    "payments",
    _("Payments"),
    _("Due dates, interest, deposits, and what is owed when a contract ends."),
    (
        DUE_DATE,
        OBLIGATION_DATE,
        LATE_INTEREST,
        DEPOSIT_LIMIT,
        DEPOSIT_INTEREST,
        PREPAYMENT,
        CARRY_OVER,
        PENALTY,
        FARM_MINIMUM,
        LEVY_RELIEF,
        contracts.CONTRACT_TERM,
        contracts.CONTRACT_END,
        contracts.EARLY_TERMINATION,
    ),
)
