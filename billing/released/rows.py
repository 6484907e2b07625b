"""What the admin did with deleted rows before it merged a form's changes."""

import re

from django.db.models import Model
from django.http import QueryDict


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
