"""Rescues what was typed into a form whose record someone else has changed meanwhile."""

import re
from collections.abc import Sequence

from django.db.models import Model
from django.forms import ModelForm
from django.http import QueryDict
from django.utils.text import capfirst


def revive_deleted_rows(data: QueryDict, prefix: str, model: type[Model]) -> QueryDict:
    """Turns inline rows that someone has deleted into new rows. Django would refuse their ids."""
    key_name = model._meta.pk.name
    id_field = re.compile(rf"{re.escape(prefix)}-([0-9]{{1,4}})-{key_name}")
    keys = {
        int(match[1]): key
        for name in data
        if (match := id_field.fullmatch(name))
        and re.fullmatch(r"[0-9]{1,18}", key := str(data[name]))
    }
    alive = model._base_manager.in_bulk(keys.values())
    gone = {index for index, key in keys.items() if int(key) not in alive}
    if not gone:
        return data
    # A formset wants its stored rows first.
    order = sorted(keys, key=lambda index: (index in gone, index))
    places = dict(zip(order, sorted(keys), strict=True))
    revived = QueryDict(mutable=True)
    for name, values in data.lists():
        match = re.fullmatch(rf"{re.escape(prefix)}-([0-9]{{1,4}})-(.+)", name)
        if match is None or (index := int(match[1])) not in places:
            revived.setlist(name, values)
        elif not (index in gone and match[2] == key_name):
            revived.setlist(f"{prefix}-{places[index]}-{match[2]}", values)
    revived[f"{prefix}-INITIAL_FORMS"] = str(len(keys) - len(gone))
    return revived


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
