"""The OpenAPI document as a page of the site. Swagger UI cannot be made accessible."""

from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from ninja import NinjaAPI
from ninja.openapi.docs import DocsBase

from simulator.api.examples import EXAMPLES

Schema = dict[str, Any]


class Kind(NamedTuple):
    words: str
    link: str = ""  # This is the name of the schema to link to.


class Member(NamedTuple):
    name: str
    required: bool
    kinds: list[Kind]
    description: str


class ReferencePage(DocsBase):
    def render_page(self, request: HttpRequest, api: NinjaAPI, **kwargs: Any) -> HttpResponse:
        document = api.get_openapi_schema(path_params=kwargs)
        root = api.get_root_path(kwargs)
        operations = {
            (method.upper(), path): {
                "method": method.upper(),
                "name": path.removeprefix(root),
                "description": operation.get("description") or operation["summary"],
                "query": [
                    each["name"] for each in operation["parameters"] if each["in"] == "query"
                ],
                "request": _kinds_of_body(operation.get("requestBody", {})),
                "answer": _kinds_of_body(operation["responses"]["200"]),
            }
            for path, methods in document["paths"].items()
            for method, operation in methods.items()
        }
        main = [
            operations.pop((example.method, root + example.name))
            | {"example": example, "curl": example.curl(request.build_absolute_uri(root))}
            for example in EXAMPLES
        ]
        schemas = [
            (name, schema.get("enum"), _members(schema))
            for name, schema in sorted(document["components"]["schemas"].items())
        ]
        context = {
            "info": document["info"],
            "root": root,
            "main": main,
            "others": list(operations.values()),
            "schemas": schemas,
        }
        return render(request, "api/reference.html", context)


def _kinds_of_body(body: Schema) -> list[Kind]:
    return [kind for each in body.get("content", {}).values() for kind in _kinds(each["schema"])]


def _members(schema: Schema) -> list[Member]:
    return [
        Member(name, name in schema.get("required", ()), _kinds(each), each.get("description", ""))
        for name, each in schema.get("properties", {}).items()
    ]


def _kinds(schema: Schema) -> list[Kind]:
    if reference := schema.get("$ref"):
        name = reference.rpartition("/")[2]
        return [Kind(name, name)]
    if members := schema.get("anyOf") or schema.get("oneOf") or schema.get("allOf"):
        return [kind for each in members for kind in _kinds(each)]
    if "enum" in schema:
        return [Kind(f'"{value}"') for value in schema["enum"]]
    for key, frame in (("items", "[{}]"), ("additionalProperties", "{{name: {}}}")):
        if isinstance(inner := schema.get(key), dict):
            return [Kind(frame.format(words), link) for words, link in _kinds(inner)]
    words = schema.get("format") or schema.get("type", "any")
    if "maximum" in schema:
        words += f" {schema.get('minimum', 0):,.0f} to {schema['maximum']:,.0f}"
    return [Kind(words)]
