"""Takes calls as the call screen would, for the desk's tests."""

import html
import re
from copy import copy
from itertools import count

from django.urls import reverse

from simulator.models import Call, Quote
from tests.support.jobs import run_jobs

HTMX = {"HX-Request": "true"}
HOME = {
    "prefecture": "13",
    "amperes": "30",
    "current": "tepco-juryo-b",
    "mode": "bill",
    "kwh": "300",
}
_revisions = count(1)


def text_of(response):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", response.text)).split())


def mail_from_its_page(client, quote):
    url = reverse("desk:deliver", args=[quote.pk])
    answer = client.post(url, {"step": "email"}, headers=HTMX)
    run_jobs()
    return f"{text_of(answer)} {mail_state(client, quote)}"


def mail_state(client, quote):
    return text_of(client.get(reverse("desk:quote-mail", args=[quote.pk]), headers=HTMX))


def another_tab(phone):
    """It shows what the first does, but its consent box is its own."""
    tab = copy(phone)
    tab.typed = dict(phone.typed)
    tab.reload(phone.typed["desk-contract"])
    return tab


class OnThePhone:
    """Keyword arguments are fields, with call_ and desk_ for call- and desk-. They stay typed."""

    def __init__(self, client, **start):
        self.client = client
        self.url = client.post(reverse("desk:start-call"), start).url
        self.pk = int(self.url.split("/")[-2])
        self.typed = HOME | {"call-started_by": self.call.started_by}
        self.reload()

    def reload(self, contract=""):
        page = self.client.get(self.url, {"contract": contract})
        self.typed |= re.findall(r'name="(desk-contract|desk-others)" value="(\w*)"', page.text)
        self._take_redrawn_parts(page)
        return text_of(page)

    def _take_redrawn_parts(self, page):
        self.typed |= re.findall(r'name="(desk-consent|desk-quote)" value="([\w-]*)"', page.text)
        if box := re.search(r'<input[^>]*name="call-consent_to_email"[^>]*>', page.text):
            self.typed["call-consent_to_email"] = "on" if "checked" in box[0] else ""

    @property
    def call(self):
        return Call.objects.get(pk=self.pk)

    def send(self, step="save", **fields):
        self.typed |= {re.sub("^(call|desk)_", r"\1-", k): value for k, value in fields.items()}
        data = self.typed | {"desk-revision": fields.get("desk_revision", next(_revisions))}
        answer = self.client.post(f"{self.url}{step}/", data, headers=HTMX)
        self._take_redrawn_parts(answer)
        return answer

    def deliver(self, step, **fields):
        self.typed["step"] = step
        answer = self.send("deliver", **fields)
        run_jobs()
        return answer

    def says(self, **fields):
        return text_of(self.send(**fields))

    def quote(self, **fields):
        response = self.send("quote", **fields)
        number = re.search(r"Q-\d{5}-\d{5}", response.text)
        assert number, text_of(response)
        return Quote.objects.get(number=number[0])

    def end(self, outcome="enquiry", **fields):
        return self.send("end", call_outcome=outcome, **fields)
