"""Widgets for the forms of the site and of the admin."""

from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.utils.html import conditional_escape as escaped
from django.utils.safestring import SafeString


class LongSelect(forms.Select):
    """Django renders a template for each option, which takes a second for 3,000 plans."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        chosen = self.format_value(value)

        def option(key: object, label: object) -> str:
            key = "" if key is None else str(key)
            selected = " selected" if key in chosen else ""
            return f'<option value="{escaped(key)}"{selected}>{escaped(str(label))}</option>'

        parts = []
        for key, label in self.choices:
            if isinstance(label, list | tuple):
                options = "".join(option(*each) for each in label)
                parts.append(f'<optgroup label="{escaped(str(key))}">{options}</optgroup>')
            else:
                parts.append(option(key, label))
        attributes = flatatt(self.build_attrs(self.attrs, attrs))
        return SafeString(f'<select name="{escaped(name)}"{attributes}>{"".join(parts)}</select>')
