"""Merges what was typed into a form with what a colleague saved while the form was open.

The page carries the values that it opened with. Whatever still has that value was not touched,
and takes the colleague's. All three sides are compared as a browser would send them.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from django import forms
from django.core import signing
from django.http import QueryDict
from django.utils.text import capfirst
from django.utils.translation import gettext

_OPENED_WITH = "_opened_with"  # admin/history/meanwhile.html sends it.
_MOST_ROWS = 2000  # A formset reads no more than this.
_Inputs = dict[str, list[str]]


class TheirChange(NamedTuple):
    label: str
    value: str
    is_mine_too: bool


def conflict_message() -> str:
    return gettext(
        "Someone else changed this record while you had it open, so nothing was saved. "
        "The form below now has their changes as well as yours. Check it, and save again."
    )


def opened_with(form: forms.BaseForm, formsets: Iterable[Any]) -> str:
    """Return the stored values behind these forms, for the page to send back."""
    rows = {
        formset.prefix: {str(row.instance.pk): _stored(row) for row in formset.initial_forms}
        for formset in formsets
    }
    return signing.dumps([_stored(form), rows], salt=_OPENED_WITH, compress=True)


class Merge:
    """`form` and `formsets` are unbound, and show the record as it is now.

    A form with inputs besides its fields has `further_inputs`, as they are stored, and a method
    `merge_further_inputs(opened, data)` that changes `data` and returns `TheirChange`s.
    """

    def __init__(self, typed: QueryDict, form: forms.BaseForm, formsets: Iterable[Any]) -> None:
        self.typed, self.data = typed, typed.copy()
        self.changes: list[TheirChange] = []
        try:
            opened, rows = signing.loads(typed.get(_OPENED_WITH, ""), salt=_OPENED_WITH)
        except signing.BadSignature:
            opened, rows = None, {}  # Then everything counts as typed.
        self._merge_form(form, "", opened)
        if opened and (merge_further := getattr(form, "merge_further_inputs", None)):
            self.changes += merge_further(opened["further inputs"], self.data)
        for formset in formsets:
            self._merge_rows(formset, rows.get(formset.prefix, {}))

    @property
    def clashes(self) -> list[TheirChange]:
        return [change for change in self.changes if change.is_mine_too]

    @property
    def taken(self) -> list[TheirChange]:
        return [change for change in self.changes if not change.is_mine_too]

    def _merge_form(self, form: Any, typed_as: str, opened: Any, row_name: str = "") -> None:
        """`typed_as` is the prefix that this form had on the page, since rows may have moved."""
        for field in _editable(form):
            theirs, name = _as_sent(field), typed_as + field.name
            mine = {part: self.typed.getlist(name + part) for part in theirs}
            base = (opened or {}).get(field.name)
            merged = mine
            if self._was_left_out(field, name) or (base is None and opened is not None):
                merged = theirs
            elif base is not None and not _same(base, theirs):
                is_touched = not _same(base, mine)
                if not is_touched:
                    merged = theirs
                elif _takes_several(field):
                    removed = set(base[""]) - set(mine[""])
                    added = set(mine[""]) - set(base[""])
                    merged = {"": sorted({*theirs[""], *added} - removed)}
                label = f"{row_name}: {field.label}" if row_name else str(field.label)
                differs = is_touched and self._differs_from_stored(field, name)
                self.changes.append(TheirChange(label, _in_words(field, base, theirs), differs))
            self._put(field.html_name, merged)

    def _merge_rows(self, formset: Any, opened: Mapping[str, Any]) -> None:
        prefix, key_name = formset.prefix, formset.model._meta.pk.name
        count = self.typed.get(f"{prefix}-TOTAL_FORMS", "")
        total = min(int(count[:9]), _MOST_ROWS) if count.isdecimal() else 0
        sent = {
            (typed_as := f"{prefix}-{index}-"): self.typed.get(typed_as + key_name, "")
            for index in range(total)
        }
        places = {key: typed_as for typed_as, key in sent.items()}
        for name in self.typed:
            if name.startswith(f"{prefix}-"):
                del self.data[name]
        for row in formset.initial_forms:
            key = str(row.instance.pk)
            self._merge_row(row, places.get(key), opened.get(key))
            self.data[row.add_prefix(key_name)] = key
        alive = {str(row.instance.pk) for row in formset.initial_forms}
        index = len(alive)
        for typed_as, key in sent.items():
            if key not in alive and (not key or self._revives(formset, typed_as, opened.get(key))):
                for name, values in self.typed.lists():
                    if name.startswith(typed_as) and name != typed_as + key_name:
                        self.data.setlist(f"{prefix}-{index}-{name[len(typed_as) :]}", values)
                index += 1
        self.data[f"{prefix}-INITIAL_FORMS"] = str(len(alive))
        self.data[f"{prefix}-TOTAL_FORMS"] = str(index)

    def _merge_row(self, row: Any, typed_as: str | None, opened: Any) -> None:
        if typed_as is None:  # The colleague added it.
            for field in _editable(row):
                self._put(field.html_name, _as_sent(field))
            return
        earlier = len(self.changes)
        name = f"{capfirst(row.instance._meta.verbose_name)} {row.instance}"
        self._merge_form(row, typed_as, opened, name)
        if f"{typed_as}DELETE" in self.typed:
            self.changes[earlier:] = [
                change._replace(is_mine_too=True) for change in self.changes[earlier:]
            ]

    def _revives(self, formset: Any, typed_as: str, opened: Any) -> bool:
        """Whether a row that the colleague deleted was edited here, and so comes back as new."""
        if f"{typed_as}DELETE" in self.typed:
            return False
        is_touched = opened is None or any(
            not _same(base, {part: self.typed.getlist(name + part) for part in base})
            for field in _editable(formset.empty_form)
            if (base := opened.get(field.name))
            and not self._was_left_out(field, name := typed_as + field.name)
        )
        if is_touched:
            label = str(capfirst(formset.model._meta.verbose_name))
            gone = gettext("They deleted a row that you edited. Saving adds it again.")
            self.changes.append(TheirChange(label, gone, True))
        return is_touched

    def _was_left_out(self, field: forms.BoundField, name: str) -> bool:
        return bool(field.field.widget.value_omitted_from_data(self.typed, {}, name))

    def _differs_from_stored(self, field: forms.BoundField, name: str) -> bool:
        """The field itself knows that 26 is 26.00."""
        value = field.field.widget.value_from_datadict(self.typed, {}, name)
        return field.field.has_changed(field.initial, value)

    def _put(self, name: str, inputs: _Inputs) -> None:
        for part, values in inputs.items():
            if values:
                self.data.setlist(name + part, values)
            else:
                self.data.pop(name + part, None)


def _editable(form: Any) -> list[forms.BoundField]:
    return [field for field in form.visible_fields() if not field.field.disabled]


def _stored(form: Any) -> dict[str, Any]:
    stored: dict[str, Any] = {field.name: _as_sent(field) for field in _editable(form)}
    return stored | {"further inputs": getattr(form, "further_inputs", {})}


def _widget(field: forms.BoundField) -> Any:
    """The admin wraps a select, to put buttons beside it."""
    return getattr(field.field.widget, "widget", field.field.widget)


def _takes_several(field: forms.BoundField) -> bool:
    return getattr(_widget(field), "allow_multiple_selected", False)


def _as_sent(field: forms.BoundField) -> _Inputs:
    """Return what a browser would send for the stored value, by the suffix of each input's name."""
    widget, value = _widget(field), field.field.prepare_value(field.initial)
    if hasattr(widget, "widgets_names"):  # It has several inputs, like a date and a time.
        parts = zip(widget.widgets_names, widget.widgets, widget.decompress(value), strict=True)
        return {suffix: _sent_by(part, each) for suffix, part, each in parts}
    return {"": _sent_by(widget, value)}


def _sent_by(widget: forms.Widget, value: Any) -> list[str]:
    if isinstance(widget, forms.CheckboxInput):
        return ["on"] if widget.check_test(value) else []
    shown: Any = widget.format_value(value)
    return shown if isinstance(shown, list) else [shown or ""]


def _same(one: _Inputs, other: _Inputs) -> bool:
    def tidy(inputs: _Inputs) -> dict[str, set[str]]:
        return {
            part: {"\n".join(value.strip().splitlines()) for value in values} - {""}
            for part, values in inputs.items()
        }

    return tidy(one) == tidy(other)


def _in_words(field: forms.BoundField, base: _Inputs, theirs: _Inputs) -> str:
    widget = _widget(field)
    if isinstance(widget, forms.CheckboxInput):
        return gettext("Yes") if theirs[""] else gettext("No")
    names = _names_of(getattr(widget, "choices", ()))
    if _takes_several(field):
        added = [f"+ {names.get(key, key)}" for key in theirs[""] if key not in base[""]]
        removed = [f"− {names.get(key, key)}" for key in base[""] if key not in theirs[""]]
        return "\n".join(added + removed)
    return " ".join(names.get(key, key) for values in theirs.values() for key in values if key)


def _names_of(choices: Iterable[Sequence[Any]]) -> dict[str, str]:
    names: dict[str, str] = {}
    for value, label in choices:
        names |= _names_of(label) if isinstance(label, list | tuple) else {str(value): str(label)}
    return names
