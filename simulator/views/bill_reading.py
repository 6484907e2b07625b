"""“Read my bill”. Only the figures that were read leave this view, in the checker's address."""

from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from billing.catalogue import price_book
from billing.engine.errors import InputError
from billing.engine.text import Text
from simulator.bill_check.reading import ReadBill, read_bill
from simulator.bill_check.reading.files import MAX_BYTES
from simulator.forms.bill_reading import Stage, inputs_of
from simulator.views.fragments import go_to, is_fragment


@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
def read(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":  # Changing the language on a refusal's page comes back here.
        return redirect(f"{reverse('check')}?read={Stage.ASKING}")
    text = request.POST.get("text", "")
    try:
        bill = _read(request, text)
    except InputError as error:
        template = "read_form.html" if is_fragment(request) else "read_refused.html"
        return render(request, f"bill_check/{template}", {"text": text, "cause": error.text})
    return go_to(request, f"{reverse('check')}?{urlencode(inputs_of(bill))}")


def _read(request: HttpRequest, text: str) -> ReadBill:
    files = request.FILES.getlist("file")
    if files and text.strip():  # Back restores both, and either may be the old one.
        problem = Text(
            "There was both text and a file. Press the button again to read the text, "
            "or empty the box and choose the file."
        )
        raise InputError("file", problem)
    data = files[0].read(MAX_BYTES + 1) if files else text.encode(errors="replace")
    bill = read_bill(price_book().public, data)
    if not bill.found:
        problem = Text(
            "No plan, month, kWh or total was found. Give the whole bill, or type its figures in."
        )
        raise InputError("file", problem)
    return bill
