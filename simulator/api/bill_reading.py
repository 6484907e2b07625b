from django.http import HttpRequest
from ninja import Router, Status
from pydantic import BaseModel

from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.engine.contract import Contract, Unit
from simulator.api.raw_body import FILE_AS_BODY, raw_body
from simulator.api.transport import REFUSALS, Refusal
from simulator.bill_check import reading
from simulator.bill_check.reading.files import MAX_BYTES, check_size

router = Router(tags=["bills"])


class ReadBillAnswer(BaseModel):
    area: Area | None
    plan: str | None
    contract: dict[str, int | str] | None
    month: str | None
    kwh: str | None
    kwh_by_band: dict[str, str] | None
    total: int | None


@router.post("/read-bill", response={200: ReadBillAnswer, **REFUSALS}, openapi_extra=FILE_AS_BODY)
def read_bill(request: HttpRequest) -> ReadBillAnswer | Status[Refusal]:
    """The body is a bill's text, or a PDF that holds text, whatever the Content-Type.

    What is not found, or could be either of two things, is null. On a bill for gas and
    electricity, `total` is that for electricity. Nothing of the body is stored or logged.
    """
    data = raw_body(request, max_bytes=MAX_BYTES, check_size=check_size)
    if not isinstance(data, bytes):
        return data
    bill = reading.read_bill(price_book().public, data)
    bands = {name: f"{kwh:f}" for name, kwh in (bill.kwh_by_band or {}).items()}
    return ReadBillAnswer(
        area=bill.area,
        plan=bill.plan.slug if bill.plan else None,
        contract=_size(bill.contract) if bill.contract else None,
        month=str(bill.month) if bill.month else None,
        kwh=None if bill.kwh is None else f"{bill.kwh:f}",
        kwh_by_band=bands or None,
        total=bill.total,
    )


def _size(contract: Contract) -> dict[str, int | str]:
    """Write it as `POST bill` takes it: kW and fractions as strings."""
    is_count = contract.unit is not Unit.KW and contract.size == int(contract.size)
    return {contract.unit.value: int(contract.size) if is_count else f"{contract.size:f}"}
