"""The admin of a model whose `sheet` is typed in the same fields as on the public pages."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.urls import URLPattern, path
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.admin.base import AuditedAdmin
from billing.admin.history import as_lines
from billing.admin.merging import TheirChange
from billing.catalogue import price_book
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.parsing.schema import validated
from billing.wording import say
from simulator.forms.layout.common_fields import method
from simulator.forms.layout.form import LayoutForm
from simulator.forms.layout.nodes import Group, Node, among, flattened, only_if

STORED, KEEP = "stored", "keep"  # A price sheet may be kept if the fields cannot show it all.


class PriceSheetForm(forms.ModelForm):
    """The model's own fields, plus `prices`, which is a `LayoutForm` for its price sheet."""

    schema: ClassVar[Any]
    blank: ClassVar[Mapping[str, Any]] = {}  # A new price sheet starts with these inputs.

    @staticmethod
    def layout(book: PriceBook) -> Sequence[Node]:
        raise NotImplementedError

    @staticmethod
    def inputs_of(book: PriceBook, sheet: Any) -> Mapping[str, Any]:
        raise NotImplementedError

    @staticmethod
    def check(book: PriceBook, sheet: Any) -> None:
        """Raises `InputError` unless bills can be made from the sheet."""
        raise NotImplementedError

    @classmethod
    def layout_form(cls, inputs: Mapping[str, Any]) -> LayoutForm:
        stored = method(
            _("These prices have more detail than the fields can show"),
            (KEEP, _("Keep them as they are")),
            ("replace", _("Replace them with what I type")),
            name=STORED,
            when=only_if(STORED in inputs),
        )
        fields = Group("", of=cls.layout(price_book()), when=among(STORED, "", "replace"))
        return LayoutForm(Group("", of=(stored, fields)), dict(inputs.items()), {})

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        stored = self.layout_form(self._opening_inputs())
        self.further_inputs = stored.hidden | stored.shown
        self.prices = self.layout_form(self.data) if self.is_bound else stored
        self.assumptions: Sequence[Text] = ()
        self.stored_lines = as_lines(self.instance.sheet) if STORED in self.prices.shown else ""

    def _opening_inputs(self) -> dict[str, str]:
        if not self.instance.pk:
            return flattened(self.blank)
        sheet = validated(self.schema, self.instance.sheet)
        inputs = flattened(self.inputs_of(price_book(), sheet))
        reads_back = self.layout_form(inputs).request(self.schema) == sheet
        return inputs if reads_back else inputs | {STORED: KEEP}

    def merge_further_inputs(self, opened: Mapping[str, str], data: QueryDict) -> list[TheirChange]:
        """Merge input by input. Rows have no identity, so a list whose length changed is one."""
        theirs, mine = self.further_inputs, {name: str(data[name]) for name in data}
        resized = [
            name.removesuffix("n")
            for name in sorted({*opened, *theirs})
            if name.endswith(".n") and len({side.get(name) for side in (opened, theirs, mine)}) > 1
        ]
        units: dict[str, set[str]] = {}
        for name in {*opened, *theirs, *(each for each in mine if each.startswith(tuple(resized)))}:
            units.setdefault(next(filter(name.startswith, resized), name), set()).add(name)
        changes = []
        for unit, names in sorted(units.items()):
            before, saved, typed = (
                {name: side[name] for name in sorted(names) if side.get(name)}
                for side in (opened, theirs, mine)
            )
            if saved != before and typed == before:
                for name in names:
                    data[name] = saved.get(name, "")
            elif saved not in (before, typed):
                field = self.prices.fields.get(
                    unit.rstrip(".") + "-all" if unit in resized else unit
                )
                label = (field and field.label) or capfirst(gettext("prices"))
                values = (value for name, value in saved.items() if not name.endswith(".n"))
                changes.append(TheirChange(str(label), ", ".join(values), True))
        return changes

    def clean(self) -> dict[str, Any] | None:
        if self.instance.pk and self.prices.shown.get(STORED) == KEEP:
            return super().clean()
        if sheet := self.prices.request(self.schema):
            with self.prices.explaining():
                self.check(price_book(), sheet)
                self.instance.sheet = sheet.as_data()
                self.assumptions = self.prices.assumptions
        if self.prices.errors or not sheet:
            problems = self.prices.non_field_errors() or [gettext("Correct the prices below.")]
            self.add_error(None, " ".join(map(str, problems)))
        return super().clean()


class PriceSheetAdmin(AuditedAdmin):
    form: type[PriceSheetForm]
    change_form_template = "admin/simulator/price_sheet_form.html"

    def get_urls(self) -> list[URLPattern]:
        name = f"{self.opts.app_label}_{self.opts.model_name}_fields"
        redraw = self.admin_site.admin_view(self.redraw)
        return [path("fields/", redraw, name=name), *super().get_urls()]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        for note in form.assumptions:
            self.message_user(request, say(note), messages.WARNING)

    def redraw(self, request: HttpRequest) -> HttpResponse:
        """Redraw the fields after a choice changes or a row's button is pressed. Save nothing."""
        if not (self.has_add_permission(request) or self.has_change_permission(request)):
            raise PermissionDenied
        context = {"form": self.form.layout_form(request.POST), "redraw_url": request.path}
        return render(request, "forms/layout.html", context)
