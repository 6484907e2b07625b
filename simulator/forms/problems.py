from typing import NamedTuple

from django import forms


class Problem(NamedTuple):
    field_id: str
    label: str
    message: str

    @classmethod
    def general(cls, message: str) -> "Problem":
        """Make one that no field is to blame for."""
        return cls("", "", message)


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
