"""The one form behind the bill checker, every calculator, and the admin of price sheets."""

import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar
from urllib.parse import urlencode

from django import forms
from django.utils.translation import gettext
from pydantic import BaseModel, ValidationError

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.schema import explain
from billing.parsing.widgets import LongSelect
from billing.wording import say
from simulator.forms.layout.nodes import Entry, Group, Node, Pick, Picked, Rows, Tick, Words, joined

LONGEST_QUERY = 6500  # This leaves room to fill in the last row within the server's URL limit.
Request = TypeVar("Request", bound=BaseModel)


@dataclass
class Part:
    """A node as it is drawn, by forms/layout_parts.html. The children of `Rows` are its rows."""

    node: Node
    key: str  # This is the field's name in the URL.
    field: forms.BoundField
    children: Sequence["Part"] = ()
    unit: Words = ""

    @property
    def kind(self) -> str:
        return type(self.node).__name__.lower()

    def leaves(self) -> Iterator["Part"]:
        if isinstance(self.node, Group | Rows):
            for child in self.children:
                yield from child.leaves()
        else:
            yield self

    @property
    def is_filled(self) -> bool:
        """Whether anything is filled in, not counting a choice that cannot be left blank."""
        return any(
            str(leaf.field.data or "").strip()
            for leaf in self.leaves()
            if not (isinstance(leaf.node, Pick) and leaf.node.choices[0][0])
        )

    @property
    def lost_a_row(self) -> bool:
        removed = self.field.form.data.get("remove", "").split()
        return any(row.rpartition(".")[0] == self.key for row in removed)

    @property
    def is_open(self) -> bool:
        if self.kind == "rows" and not self.node.needed and (self.children or self.lost_a_row):
            return True
        return self.is_filled or bool(self.field.errors) or any(c.is_open for c in self.children)


class LayoutForm(forms.Form):
    """A form that is built from a layout and bound to `inputs`. `example` fills any gaps."""

    use_required_attribute = False  # The server's messages show instead of the browser's.
    data: dict[str, str]

    def __init__(self, layout: Node, inputs: Mapping[str, Any], example: Mapping[str, str]) -> None:
        super().__init__({**example, **inputs})
        self.example = example
        self.picked = Picked()
        self.hidden: dict[str, str] = {}  # It holds row counts, and the values of hidden fields.
        self.shown: dict[str, str] = {}
        self.values: dict[str, Any] = {}  # This is the request, as the API would take it.
        self._targets: dict[str, str] = {}  # It maps a path in the request to its field's name.
        self._drawn: list[object] = []
        self.root = self._bind(layout, "")

    # These methods turn the layout into fields.

    def _bind(self, node: Node, prefix: str) -> Part:
        key = prefix if isinstance(node, Group) and node.bare else joined(prefix, node.name)
        if not isinstance(node, Group | Rows):
            return self._bind_input(node, key)
        # This field holds the problems of the whole group.
        slot = f"{joined(prefix, node.name or node.of[0].name)}-{'all' if node.name else 'set'}"
        while slot in self.fields:
            slot += "-"
        self.fields[slot] = forms.Field(label=str(node.label), required=False, disabled=True)
        if isinstance(node, Group):
            return Part(node, key, self[slot], self._bind_all(node.of, key))
        self._edit_rows(node, key)
        count = self._count(node, key)
        self.hidden[f"{key}.n"] = self.shown[f"{key}.n"] = str(count)
        rows = [self._bind(Group(str(row), of=node.of), key) for row in range(count)]
        if rows and key in self.data.get("add", "").split():
            next(rows[-1].leaves()).field.field.widget.attrs["autofocus"] = True
        return Part(node, key, self[slot], rows)

    def _bind_all(self, nodes: Sequence[Node], prefix: str) -> list[Part]:
        parts = []
        for node in nodes:
            if node.when(self.picked):
                parts.append(self._bind(node, prefix))
            else:
                self._keep(node, prefix)
        return [part for part in parts if part.kind != "group" or part.children]

    def _bind_input(self, node: Node, key: str) -> Part:
        words: dict[str, Any] = {"label": node.label, "help_text": node.hint, "required": False}
        unit: Words = ""
        if isinstance(node, Pick):
            self.data[key] = self.data.get(key) or node.choices[0][0]
            self.fields[key] = forms.ChoiceField(
                choices=list(node.choices),
                widget=forms.RadioSelect if node.pills else LongSelect,
                error_messages={"invalid_choice": gettext("Choose one of those on offer.")},
                **words,
            )
            self._drawn += [value for value, _label in node.choices]
        elif isinstance(node, Entry):
            self.fields[key] = forms.CharField(max_length=60, **words)
            self.fields[key].widget.attrs |= node.attrs
            unit = node.unit(self.picked) if callable(node.unit) else node.unit
        else:
            self.fields[key] = forms.BooleanField(**words)
            self.data[key] = "on" if self.data.get(key) not in (None, "", "0", "false") else ""
        self.shown[key] = self.data.get(key, "")
        if not isinstance(node, Entry):
            self.picked[node.name].append(self.shown[key])
        self._drawn += [key, str(node.label), str(unit)]
        return Part(node, key, self[key], unit=unit)

    def _keep(self, node: Node, prefix: str) -> None:
        """Keep the values of fields that are now hidden, so that changing back loses nothing."""
        key = prefix if isinstance(node, Group) and node.bare else joined(prefix, node.name)
        if isinstance(node, Group):
            for child in node.of:
                self._keep(child, key)
            return
        if isinstance(node, Rows):
            for row in range(self._count(node, key)):
                self._keep(Group(str(row), of=node.of), key)
            key = f"{key}.n"
        if self.data.get(key, "") != self.example.get(key, ""):
            self.hidden[key] = self.data.get(key, "")

    def _asked_for(self, key: str) -> int:
        count = self.data.get(f"{key}.n", "")
        return int(count[:9]) if count.isdecimal() else 0

    def _count(self, node: Rows, key: str) -> int:
        return max(min(self._asked_for(key), node.limit), int(node.needed))

    def _edit_rows(self, node: Rows, key: str) -> None:
        """Add or remove rows. On a slow line, one request holds several presses."""
        rows: list[int | None] = list(range(self._count(node, key)))
        added, removed = (self.data.get(button, "").split() for button in ("add", "remove"))
        kept = [row for row in rows if f"{key}.{row}" not in removed]
        kept += [None] * min(added.count(key), node.limit - len(kept))
        if kept == list(range(self._count(node, key))):
            return
        old = {name: self.data.pop(name) for name in list(self.data) if name.startswith(f"{key}.")}
        self.data[f"{key}.n"] = str(len(kept))
        for name, value in old.items():
            row, _, rest = name.removeprefix(f"{key}.").partition(".")
            for position, source in enumerate(kept):
                if source is not None and row == str(source):
                    self.data[joined(key, str(position), rest)] = value

    # These methods turn the fields into a request.

    def request(self, schema: type[Request]) -> Request | None:
        """Return the request, or None with the reasons in `errors`. Show `assumptions` with it."""
        self.full_clean()
        self.assumptions: list[Text] = []
        with self.explaining():
            self.values = self._read(self.root, "") or {}
        incomplete = bool(self.errors)
        try:
            request = schema.model_validate(self.values)
        except ValidationError as failure:
            for problem in failure.errors():
                error = explain(problem, problem["loc"])
                name = self._targets.get(error.field, "")
                if problem["type"] == "missing" and name:
                    self._miss(name)
                # While something is missing, a complaint about the whole only repeats that.
                elif not incomplete or self.shown.get(name):
                    self._refuse(error)
            return None
        return None if incomplete else request

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Shows the engine's refusal beside the field that it is about."""
        try:
            yield
        except InputError as error:
            self._refuse(error)

    def _refuse(self, error: InputError) -> None:
        path = error.field
        while path and path not in self._targets:
            path = path.rpartition(".")[0]
        name = self._targets[path] if path else None
        if name not in self.errors:
            self.add_error(name, say(error.text))

    def _miss(self, name: str) -> None:
        if name not in self.errors:
            self.add_error(
                name, forms.ValidationError(gettext("This field is needed."), "required")
            )

    def _read(self, part: Part, parent: str) -> Any:
        node, path = part.node, joined(parent, part.node.name)
        if node.name or isinstance(node, Entry):
            self._targets[path] = self._blamed(part).field.name
        self._targets |= {joined(parent, name): part.field.name for name in node.stands_for}
        if isinstance(node, Group):
            if node.name and not part.is_filled:
                if not node.needed:
                    return None
                if all(leaf.kind == "entry" for leaf in part.leaves()):
                    self._miss(self._targets[path])
            return node.read(self._read_all(part.children, path))
        if isinstance(node, Rows):
            if self._asked_for(part.key) > node.limit:
                self._refuse(
                    InputError(path, Text("Too long. The limit is %(limit)s.", limit=node.limit))
                )
            rows = self._read_rows_in_use(node, part)
            value: Any = [self._read_row(row, f"{path}.{i}") for i, row in enumerate(rows)]
        else:
            value = self.cleaned_data.get(part.field.name)
        if value or (isinstance(node, Tick) and value is False):
            return node.read(value)
        if node.needed:
            self._miss(part.field.name)
        return None

    def _read_rows_in_use(self, node: Rows, part: Part) -> list[Part]:
        """Blank the leftovers, and return the rows that still hold something."""
        rows = [row for row in part.children if row.is_filled]
        names = [{leaf.node.name: leaf.key for leaf in row.leaves()} for row in rows]
        # An input that its field refused is not blank, although it has no cleaned value.
        if any(key not in self.cleaned_data for row in names for key in row.values()):
            return rows
        typed = [{name: self.cleaned_data[key] for name, key in row.items()} for row in names]
        leftovers = node.leftovers(typed)
        blanked = {names[row][name] for row, name in leftovers.inputs}
        self.cleaned_data |= dict.fromkeys(blanked, "")
        if leftovers.note and leftovers.note not in self.assumptions:
            self.assumptions.append(leftovers.note)
        return [
            row
            for row in rows
            if any(leaf.is_filled and leaf.key not in blanked for leaf in row.leaves())
        ]

    def _read_row(self, row: Part, path: str) -> Any:
        self._targets[path] = row.field.name
        if not row.children[0].node.name and row.children[0].kind == "entry":
            return self._read(row.children[0], path)
        return self._read_all(row.children, path)

    def _read_all(self, parts: Sequence[Part], path: str) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for part in parts:
            value = self._read(part, path)
            if value is not None and not part.node.steers:
                values |= {part.node.name: value} if part.node.name else value
        return values

    def _blamed(self, part: Part) -> Part:
        if not isinstance(part.node, Group) or (part.node.label and not part.node.blame):
            return part
        leaves = list(part.leaves())
        return next((leaf for leaf in leaves if leaf.node.name == part.node.blame), leaves[0])

    # The templates use what follows.

    @property
    def query(self) -> str:
        """The query string of the fields that are shown."""
        return urlencode({k: v for k, v in self.shown.items() if v or self.example.get(k)})

    @property
    def address(self) -> str:
        """The query string for the address bar, with what was typed in fields now hidden."""
        kept = urlencode({k: v for k, v in self.hidden.items() if k not in self.shown})
        return "&".join(filter(None, (self.query, kept)))

    @property
    def has_room(self) -> bool:
        return len(urlencode(self.hidden | self.shown)) < LONGEST_QUERY

    @property
    def shape(self) -> str:
        """A checksum of the form's structure, which ignores the values in its fields."""
        return f"{zlib.crc32(repr(self._drawn).encode()):x}"

    @property
    def is_stale(self) -> bool:
        """Whether the fields that were sent have to be drawn again."""
        return self.data.get("shape") != self.shape or "add" in self.data or "remove" in self.data
