"""The site's settings: what it compares, and how it looks."""

from base64 import b64decode, b64encode
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.templatetags.static import PrefixNode
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.admin.base import AuditedAdmin
from billing.admin.confirmations import ConfirmingForm
from billing.engine.text import Text
from billing.models import Site
from simulator.brand.colours import read_colour
from simulator.brand.logos import read_logo
from simulator.contacts.details import read_line
from simulator.launch import has_own_plans
from simulator.models import Company
from simulator.models.fields import as_validation_error


class SiteForm(ConfirmingForm):
    data: Any

    colour = forms.CharField(
        label=_("Colour"),
        required=False,
        max_length=40,
        help_text=_("For links and buttons, like #0b63a8. One that is hard to read is refused."),
    )
    new_logo = forms.FileField(
        label=_("New logo"),
        required=False,
        widget=forms.FileInput(attrs={"accept": "image/png,image/jpeg,image/webp,image/gif"}),
        help_text=_("PNG, JPEG, WebP or GIF. It is shown 40 pixels high, beside the name."),
    )
    remove_logo = forms.BooleanField(label=_("Remove the logo"), required=False)
    # A browser forgets the chosen file when the form comes back with a mistake.
    chosen_logo = forms.CharField(widget=forms.HiddenInput, required=False)

    class Meta:
        widgets = {"mode": forms.RadioSelect}
        help_texts = {
            "privacy_policy": _("The text itself, or only its address on your main site."),
        }

    def clean_name(self) -> str:
        return read_line(self.cleaned_data["name"])

    def clean_name_en(self) -> str:
        return read_line(self.cleaned_data["name_en"])

    def clean_colour(self) -> str:
        with as_validation_error():
            return self.cleaned_data["colour"] and read_colour(self.cleaned_data["colour"])

    def clean_new_logo(self) -> bytes:
        file = self.cleaned_data["new_logo"]
        try:
            data = file.read() if file else b64decode(self.data.get("chosen_logo", ""))
        except ValueError:
            data = b""
        with as_validation_error():
            logo = data and read_logo(data)
        self.data = self.data.copy()
        self.data["chosen_logo"] = b64encode(logo).decode()
        return bytes(logo)

    def find_warnings(self) -> list[Text]:
        becomes_retailer = "mode" in self.changed_data and self.instance.mode == Site.Mode.RETAILER
        if becomes_retailer and not has_own_plans():
            warning = Text(
                "No retailer marked as our own company has a published plan, so visitors will be "
                "offered nothing until one has."
            )
            return [warning]
        return []

    def save(self, commit: bool = True) -> Any:
        if self.cleaned_data["new_logo"] or self.cleaned_data["remove_logo"]:
            self.instance.logo = self.cleaned_data["new_logo"]
        return super().save(commit)


@admin.register(Site)
class SiteAdmin(AuditedAdmin):
    form = SiteForm
    change_form_template = "admin/simulator/site_form.html"
    readonly_fields = ("shown_logo", "phone")

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        logo = ("new_logo", "remove_logo", "chosen_logo") * self.has_change_permission(request)
        look = ("name", "name_en", "colour", "shown_logo", *logo, "phone")
        return (
            (None, {"fields": ("mode",)}),
            (_("On pages, quotes and mail"), {"fields": look}),
            (_("Privacy policy"), {"fields": ("privacy_policy", "privacy_policy_en")}),
        )

    @admin.display(description=_("logo"))
    def shown_logo(self, site: Site) -> str:
        return (
            format_html('<img src="{}" alt="" height="40">', reverse("logo")) if site.logo else "-"
        )

    @admin.display(description=_("phone number"))
    def phone(self, site: Site) -> str:
        return format_html(
            '{} <a href="{}">{}</a>',
            Company.current().phone,
            reverse("admin:simulator_company_changelist"),
            gettext("Change it in the company details"),
        )

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        # The script's address has no hash, since it is pasted once and must outlast upgrades.
        script = f"{PrefixNode.handle_simple('STATIC_URL')}js/embed.js"
        context["embed_url"] = request.build_absolute_uri("/embed/")
        context["script_url"] = request.build_absolute_uri(script)
        context["embed_origins"] = settings.EMBED_ORIGINS
        return super().render_change_form(request, context, *args, **kwargs)

    def changelist_view(
        self, request: HttpRequest, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        if not self.has_view_or_change_permission(request):
            raise PermissionDenied
        return redirect("admin:billing_site_change", Site.current().pk)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
