from typing import NamedTuple

from django import forms


class Problem(NamedTuple):
    field_id: str
    label: str
    message: str


def problems_of(*checked: forms.BaseForm) -> list[Problem]:
    """What is wrong in these forms, for components/problems.html."""
    problems = []
    for form in checked:
        for name, messages in form.errors.items():
            field_id, label = (
                (form[name].auto_id, form[name].label) if name in form.fields else ("", "")
            )
            problems.append(Problem(field_id, str(label), " ".join(map(str, messages))))
    return problems
