"""How requests are read, and how they are refused."""

import json
from decimal import Decimal, InvalidOperation
from typing import Any, Self

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse
from ninja import NinjaAPI
from ninja.errors import HttpError, ValidationError, ValidationErrorContext
from ninja.parser import Parser
from pydantic import BaseModel

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing import lengths
from billing.parsing.schema import explain
from billing.wording import say

MAX_JSON_BYTES = 256 * 1024
MAX_JSON_BYTES_WITH_HALF_HOURS = 1024 * 1024  # A year has 17,520 of them.
_MOST_VALUES = 30_000  # 400 days have 19,200 half hours.
_MOST_PROBLEMS = 20


class FieldProblem(BaseModel):
    field: str
    message: str


class Refusal(BaseModel):
    message: str
    errors: list[FieldProblem]

    @classmethod
    def of(cls, field: str, problem: Text) -> Self:
        message = say(problem)
        return cls(message=message, errors=[FieldProblem(field=field, message=message)])


# Add these to an endpoint's `response`, so that OpenAPI lists them.
REFUSALS: dict[int, Any] = {400: Refusal, 413: Refusal, 422: Refusal, 429: Refusal}


class ExactJSON(Parser):
    """Parses JSON so that numbers never pass through a float."""

    def parse_body(self, request: HttpRequest) -> dict[str, Any]:
        if len(request.body) > _size_limit(request):
            raise RequestDataTooBig
        body: dict[str, Any] = json.loads(
            request.body, parse_float=_exact, parse_constant=Decimal, object_pairs_hook=_members
        )
        _check_lengths(body)
        return body


def _check_lengths(body: object) -> None:
    """Bound all strings and lists, whatever their schemas say. Each value may become an error."""
    waiting, count = [("", body)], 0
    while waiting:
        name, value = waiting.pop()
        if isinstance(value, str) and len(value) > lengths.VISITORS.each:
            raise lengths.too_long(name, lengths.VISITORS.each)
        if isinstance(value, dict | list):
            count += len(value)
            if count > _MOST_VALUES:
                problem = Text("The body has over %(limit)s values.", limit=_MOST_VALUES)
                raise InputError(name, problem)
            waiting += value.items() if isinstance(value, dict) else [(name, v) for v in value]


def _size_limit(request: HttpRequest) -> int:
    return MAX_JSON_BYTES_WITH_HALF_HOURS if b'"half_hours"' in request.body else MAX_JSON_BYTES


def _exact(digits: str) -> Decimal:
    try:
        return Decimal(digits)
    except InvalidOperation:  # The exponent is beyond Decimal's range.
        return Decimal("NaN")


def _members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Refuse repeated fields, and drop nulls, which many clients write for an omitted field."""
    members: dict[str, Any] = {}
    for name, value in pairs:
        lengths.check_name(name)
        if name in members:
            raise InputError(name, Text("This field is given twice."))
        members[name] = value
    return {name: value for name, value in members.items() if value is not None}


class API(NinjaAPI):
    def get_openapi_schema(self, **kwargs: Any) -> Any:
        """Keep the released names of the two Days schemas, which include their old modules."""
        text = json.dumps(super().get_openapi_schema(**kwargs))
        text = text.replace("__bill_check__request__", "__bill_request__")
        return json.loads(text.replace("__charges__bands__", "__bands__"))

    def validation_error_from_error_contexts(
        self, error_contexts: list[ValidationErrorContext]
    ) -> ValidationError:
        """Ninja would turn our own errors into strings, which could no longer be translated."""
        problems = []
        for context in error_contexts:
            for problem in context.pydantic_validation_error.errors()[:_MOST_PROBLEMS]:
                # In a body, the location starts with the name of the view's argument.
                in_body = context.model.__ninja_param_source__ == "body"
                location = problem["loc"][1:] if in_body else problem["loc"]
                problems.append({"error": explain(problem, location)})
        return ValidationError(problems)


def handle_errors(api: NinjaAPI) -> None:
    def refuse(request: HttpRequest, status: int, *errors: InputError) -> HttpResponse:
        shown = errors[:_MOST_PROBLEMS]
        problems = [{"field": error.field, "message": say(error.text)} for error in shown]
        message = " ".join(": ".join(filter(None, each.values())) for each in problems)
        return api.create_response(request, {"message": message, "errors": problems}, status=status)

    @api.exception_handler(InputError)
    def bad_input(request: HttpRequest, error: InputError) -> HttpResponse:
        return refuse(request, 422, error)

    @api.exception_handler(ValidationError)
    def bad_shape(request: HttpRequest, error: ValidationError) -> HttpResponse:
        if request.method == "POST" and not request.body:  # Ninja does not parse an empty body.
            return refuse(request, 400, InputError("", Text("The body is empty.")))
        return refuse(request, 422, *(problem["error"] for problem in error.errors))

    @api.exception_handler(RequestDataTooBig)
    def too_large(request: HttpRequest, error: RequestDataTooBig) -> HttpResponse:
        problem = Text("The request is over %(limit)s kB.", limit=_size_limit(request) // 1024)
        return refuse(request, 413, InputError("", problem))

    @api.exception_handler(HttpError)
    def unreadable(request: HttpRequest, error: HttpError) -> HttpResponse:
        """Answer according to the parser's own error, which Ninja has wrapped."""
        match error.__cause__:
            case InputError() as cause:
                return bad_input(request, cause)
            case RequestDataTooBig() as cause:
                return too_large(request, cause)
            case json.JSONDecodeError(lineno=line, colno=column):
                problem = Text(
                    "The body is not JSON: see line %(line)s, column %(column)s.",
                    line=line,
                    column=column,
                )
            case _:
                problem = Text("The body cannot be read. Send JSON in UTF-8, not nested deeply.")
        return refuse(request, error.status_code, InputError("", problem))
