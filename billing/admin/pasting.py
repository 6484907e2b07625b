"""The page that fills a draft from a pasted price table."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils.crypto import salted_hmac
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.admin.base import AuditedAdmin
from billing.admin.confirmations import PREVIEW
from billing.admin.revision_form import RevisionForm
from billing.catalogue import pasting
from billing.engine.errors import InputError
from billing.models import Plan, PriceVersion
from billing.wording import say

State = PriceVersion.State
LONGEST_PASTE = 20_000
MOST_LINES = 500


class PasteForm(RevisionForm):
    plan = forms.ModelChoiceField(Plan.objects.all(), label=capfirst(_("plan")))
    text = forms.CharField(
        label=_("Price table"),
        help_text=_("One plan's prices with tax, in Japanese, as copied from a page or a PDF."),
        max_length=LONGEST_PASTE,
        widget=forms.Textarea(
            {"rows": 12, "lang": "ja", "placeholder": "最初の120kWhまで 29円80銭"}
        ),
    )
    column = forms.TypedChoiceField(
        label=_("Where a row has several prices"),
        choices=[
            ("", _("Read none of them")),
            (1, _("Read the first")),
            (2, _("Read the second")),
            (3, _("Read the third")),
            (4, _("Read the fourth")),
        ],
        coerce=int,
        empty_value=None,
        required=False,
    )
    field_order = ["plan", "first_month", "first_day", "grade", "text", "column"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        del self.fields["text"].widget.attrs["maxlength"]  # A browser would cut a paste unseen.

    def clean_text(self) -> str:
        text: str = self.cleaned_data["text"]
        if len(text.splitlines()) > MOST_LINES:
            problem = gettext("The table is too long. Paste at most %(count)s lines.")
            raise forms.ValidationError(problem % {"count": MOST_LINES})
        return text


class PastingPage(AuditedAdmin):
    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.paste_view)
        return [path("paste/", view, name="billing_priceversion_paste"), *super().get_urls()]

    def paste_view(self, request: HttpRequest) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied
        form = PasteForm(request.POST or None, initial={"plan": request.GET.get("plan")})
        context = self._read(form) if form.is_valid() else {}
        # A draft is made only from a reading that the clerk has seen.
        seen = context.get("seen") and request.POST.get("seen") == context["seen"]
        if seen and PREVIEW not in request.POST and context["reading"].pasted:
            try:
                draft = pasting.draft_from_table(**form.cleaned_data)
            except InputError as error:
                form.add_error(None, say(error.text))
            else:
                self.log_addition(request, draft, [{"added": {}}])
                messages.success(
                    request, gettext("The draft is saved. Customers do not see it yet.")
                )
                return redirect("admin:billing_priceversion_change", draft.pk)
        elif context and PREVIEW not in request.POST:
            context["read_again"] = True
        template = "admin/billing/pasting/paste.html"
        return self.page(request, template, title=_("Paste a price table"), form=form, **context)

    def _read(self, form: PasteForm) -> dict[str, Any]:
        given = form.cleaned_data
        plan, month = given["plan"], given["first_month"]
        reading = pasting.read_for(plan, month, given["text"], given["column"])
        rivals = plan.versions.filter(first_month=str(month))
        return {
            "reading": reading,
            "seen": salted_hmac("pasting", repr([plan.pk, reading])).hexdigest(),
            "rival": rivals.filter(state__in=[State.DRAFT, State.PUBLISHED]).last(),
        }
