"""Rescues what was typed into a form whose record someone else has changed meanwhile."""

from collections.abc import Sequence

from django.db.models import Model
from django.forms import ModelForm
from django.http import QueryDict
from django.utils.text import capfirst


def typed_values(
    data: QueryDict, models: Sequence[type[Model]], forms: Sequence[type[ModelForm]] = ()
) -> list[tuple[str, str]]:
    """Return each filled field of these models or forms, with its label, in the page's order."""
    labels = {name: str(field.label) for form in forms for name, field in form.base_fields.items()}
    labels |= {
        field.name: str(capfirst(field.verbose_name))
        for model in reversed(models)
        for field in model._meta.fields
        if not field.primary_key and field.related_model is not models[0]
    }
    return [
        (labels[field], ", ".join(values))
        for name, values in data.lists()
        if (field := name.rpartition("-")[2]) in labels and any(values) and "__prefix__" not in name
    ]
