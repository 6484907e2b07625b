"""Formulas, and the pages that change one from a month or take such a change back."""

from typing import Any, NamedTuple

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Model
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.admin.catalogue import CatalogueAdmin
from billing.admin.confirmations import PREVIEW
from billing.admin.formula_forms import FormulaChangeForm, FormulaForm, figure_labels
from billing.admin.version_steps import this_month
from billing.catalogue import formula_changes, price_book
from billing.catalogue.formula_changes import FIGURES, figures_of
from billing.engine.periods import Month
from billing.engine.text import Text
from billing.models import Formula, FormulaChange
from billing.parsing import typed
from billing.wording import say


class _Changes(admin.TabularInline):
    """Listing it makes the changes part of the formula, in its history and in a conflict."""

    model = FormulaChange


class _Span(NamedTuple):
    """Some months in which a formula's figures hold. The first span has no change."""

    change: FormulaChange | None
    in_force: bool
    has_started: bool

    @property
    def first_month(self) -> Month | None:
        return typed.read_month(self.change.first_month) if self.change else None


def _spans(formula: Formula) -> list[_Span]:
    now, changes = str(this_month()), list(formula.changes.all())
    started = [None, *(change for change in changes if change.first_month <= now)]
    return [_Span(each, each == started[-1], each in started) for each in (None, *changes)]


def _page_of(formula: Formula) -> HttpResponse:
    return redirect("admin:billing_formula_change", formula.pk)


@admin.register(Formula)
class FormulaAdmin(CatalogueAdmin):
    change_form_template = "admin/billing/formula/change_form.html"
    form = FormulaForm
    inlines = [_Changes]
    list_display = ["name", "slug", *FIGURES[:-1], "last_change"]
    list_filter = ["kind", ("cap", admin.EmptyFieldListFilter)]
    search_fields = ["name", "name_en", "slug"]
    sortable_by = ["name", "slug"]
    fixed_once_live = ("slug", "kind")
    fieldsets = [
        (None, {"fields": ["name", "name_en", "slug", "kind"]}),
        (_("Average fuel price"), {"fields": ["alpha", "beta", "gamma", "base", "cap"]}),
        (_("Yen per kWh"), {"fields": ["base_unit", "block_base_unit"]}),
        (_("Evidence"), {"fields": ["checked", "unconfirmed"]}),
    ]

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        """Price sheets name a formula by its identifier, so no foreign key protects it."""
        return False

    def get_inline_instances(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        return []

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        """List the figures that hold this month. These rows are only shown, never saved."""
        changelist, formulas = super().get_changelist_instance(request), price_book().formulas
        for row in changelist.result_list:
            if formula := formulas.get(row.slug):
                vars(row).update(figures_of(formula.in_month(this_month())))
                row.changed_from = max(dict(formula.changes), default=None)
        return changelist

    @admin.display(description=_("last change from"))
    def last_change(self, formula: Formula) -> str | None:
        month = getattr(formula, "changed_from", None)
        return month and str(month)

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        if context["original"]:
            saved = Formula.objects.get(pk=context["original"].pk)
            spans = context["spans"] = _spans(saved)
            context["figure_rows"] = [
                (label, [getattr(span.change or saved, name) for span in spans])
                for name, label in figure_labels().items()
            ]
        return super().render_change_form(request, context, *args, **kwargs)

    def get_urls(self) -> list[URLPattern]:
        guard = self.admin_site.admin_view
        return [
            path(
                "<key>/from-month/", guard(self.from_month_view), name="billing_formula_from_month"
            ),
            path(
                "<key>/take-back/<month>/",
                guard(self.take_back_view),
                name="billing_formula_take_back",
            ),
            *super().get_urls(),
        ]

    def _formula(self, request: HttpRequest, key: str) -> Formula:
        if not self.has_change_permission(request):
            raise PermissionDenied
        formula: Formula | None = self.get_object(request, key)
        if formula is None:
            raise Http404
        return formula

    def from_month_view(self, request: HttpRequest, key: str) -> HttpResponse:
        """With ?month=, it starts from that month's change, in order to correct it."""
        formula, now = self._formula(request, key), this_month()
        if request.method != "POST":
            today = price_book().formulas[formula.slug].in_month(now)
            initial = {**figures_of(today), "first_month": now.plus(1)}
            for change in formula.changes.all():
                if change.first_month == request.GET.get("month"):
                    initial = vars(change)
            form = FormulaChangeForm(formula=formula, now=now, initial=initial)
        elif PREVIEW in request.POST:  # It saves nothing, so it keeps no writer waiting.
            form = FormulaChangeForm(request.POST, formula=formula, now=now)
            form.full_clean()
        else:
            with transaction.atomic():
                # The tick confirms the figures before and after, so it lapses if a colleague saves.
                formula = Formula.objects.select_for_update().get(pk=formula.pk)
                form = FormulaChangeForm(request.POST, formula=formula, now=now)
                if form.is_valid():
                    month = typed.read_month(form.save().first_month)
                    done = Text("The formula changes from the bill of %(month)s.", month=month)
                    return self._done(request, formula, done)
        if form["first_month"].value() == request.GET.get("month", False):
            # Another month would add a second change, and leave the mistaken one.
            form.fields["first_month"].widget.attrs["readonly"] = True
        return self.page(
            request,
            "admin/billing/formula/from_month.html",
            title=gettext("Change from a month"),
            subtitle=formula,
            original=formula,
            form=form,
        )

    @transaction.atomic
    def take_back_view(self, request: HttpRequest, key: str, month: str) -> HttpResponse:
        formula = Formula.objects.select_for_update().get(pk=self._formula(request, key).pk)
        change = next((each for each in formula.changes.all() if each.first_month == month), None)
        if change is None:
            problem = gettext("That change is no longer there.")
        elif month <= str(this_month()):
            problem = gettext("That change has started, and bills rely on it. Correct it instead.")
        elif request.method != "POST":
            return self._take_back_page(request, formula, change)
        elif self.is_stale(request, formula):
            problem = gettext("Someone else has just changed this formula. Look at it again.")
        else:
            change.delete()
            first = typed.read_month(month)
            done = Text("The change from the bill of %(month)s is taken back.", month=first)
            return self._done(request, formula, done)
        messages.error(request, problem)
        return _page_of(formula)

    def _take_back_page(
        self, request: HttpRequest, formula: Formula, change: FormulaChange
    ) -> HttpResponse:
        book, month = price_book(), typed.read_month(change.first_month)
        dated = book.formulas[formula.slug]
        earlier = figures_of(dated.in_month(month.plus(-1)))
        return self.page(
            request,
            "admin/billing/formula/take_back.html",
            title=gettext("Take back the change"),
            subtitle=change,
            original=formula,
            effect=formula_changes.effect(book, dated, month, earlier),
            stamp=self.stamp(formula),
        )

    def _done(self, request: HttpRequest, formula: Formula, what: Text) -> HttpResponse:
        self.log_change(request, formula, say(what))
        messages.success(request, say(what))
        return _page_of(formula)
