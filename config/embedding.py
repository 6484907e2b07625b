"""Serves the public pages again under /embed/, for the operator's own site to frame.

A frame may get no cookies. So the address says that a page is embedded, and in which language,
and every link and form made with `reverse` stays under that address.
"""

import re
from collections.abc import Callable
from functools import cache
from types import ModuleType
from typing import Any

from csp.constants import NONE
from csp.decorators import csp_replace
from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.urls import URLPattern, include, path
from django.utils import translation
from django.views.decorators.clickjacking import xframe_options_exempt
from django.views.decorators.csrf import csrf_exempt

from config import urls
from simulator.urls import public_pages

_LANGUAGES = "|".join(code for code, _name in settings.LANGUAGES)
_PREFIX = re.compile(rf"/(embed(?:/({_LANGUAGES}))?)(?:/|$)")


@cache
def _urlconf(prefix: str) -> ModuleType:
    # None of these pages acts for a user who is logged in, so a CSRF token would guard nothing.
    pages = [URLPattern(p.pattern, csrf_exempt(p.callback), name=p.name) for p in public_pages]
    module: Any = ModuleType(prefix)
    vars(module).update({name: view for name, view in vars(urls).items() if "handler" in name})
    # Of two routes with one name, `reverse` takes the last.
    module.urlpatterns = [*urls.urlpatterns, path(f"{prefix}/", include(pages))]
    return module  # type: ignore[no-any-return]


def embedding_middleware(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[Any], HttpResponseBase]:
    def middleware(request: Any) -> HttpResponseBase:
        found = _PREFIX.match(request.path_info)
        request.is_embedded = found is not None
        if found is None:
            return get_response(request)
        request.urlconf = _urlconf(found[1])
        if found[2]:
            translation.activate(found[2])
        framed_by_ours = csp_replace({"frame-ancestors": settings.EMBED_ORIGINS or [NONE]})
        return framed_by_ours(xframe_options_exempt(get_response))(request)

    return middleware
