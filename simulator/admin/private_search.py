"""An admin whose search keeps names and numbers out of URLs, and so out of logs."""

from typing import Any
from urllib.parse import quote, unquote

from django.contrib.admin.views.main import PAGE_VAR, SEARCH_VAR
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect

from billing.admin.base import AuditedAdmin

COOKIE = "search"
IN_COOKIE = "*"  # The URL has this in place of the search text.
MAX_LENGTH = 100


class PrivateSearchAdmin(AuditedAdmin):
    """The search box posts its text, which is kept in a cookie limited to the list's path."""

    change_list_template = "admin/simulator/private_search.html"
    show_full_result_count = False

    class Media:
        css = {"all": ("css/admin-customers.css",)}

    def matching(self, text: str) -> Q:
        raise NotImplementedError

    def ranking(self, text: str) -> tuple[Any, ...]:
        """Return the order of the matches, if it differs from that of the list."""
        return ()

    def get_ordering(self, request: HttpRequest) -> Any:
        text = _search_text(request)
        return (text and self.ranking(text)) or super().get_ordering(request)

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Any], search_term: str
    ) -> tuple[QuerySet[Any], bool]:
        text = _search_text(request)
        return queryset.filter(self.matching(text)) if text else queryset, False

    def changelist_view(
        self, request: HttpRequest, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        if "_search" not in request.POST:
            context = {"search_text": _search_text(request), **(extra_context or {})}
            return super().changelist_view(request, context)
        query = request.GET.copy()
        query.pop(PAGE_VAR, None)
        query[SEARCH_VAR] = IN_COOKIE
        response = HttpResponseRedirect(f"{request.path}?{query.urlencode()}")
        response.set_cookie(
            COOKIE,
            quote(request.POST["_search"][:MAX_LENGTH]),
            path=request.path,
            secure=request.is_secure(),
            httponly=True,
            samesite="Strict",
        )
        return response


def _search_text(request: HttpRequest) -> str:
    text = request.GET.get(SEARCH_VAR, "")
    text = unquote(request.COOKIES.get(COOKIE, "")) if text == IN_COOKIE else text
    return text[:MAX_LENGTH].replace("\0", "").strip()
