"""The operator's logo, colour and privacy policy. They come from this host, as the CSP demands."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.cache import patch_cache_control
from django.views.decorators.http import require_safe

from simulator.brand import Brand, colours

_A_YEAR = 365 * 24 * 60 * 60


def _cacheable(request: HttpRequest, brand: Brand, content: str | bytes, kind: str) -> HttpResponse:
    response = HttpResponse(content, kind)
    patch_cache_control(response, max_age=_A_YEAR if request.GET.get("v") == brand.version else 0)
    return response


@require_safe
def logo(request: HttpRequest) -> HttpResponse:
    brand = Brand.current()
    if not brand.logo:
        raise Http404
    return _cacheable(request, brand, brand.logo, "image/png")


@require_safe
def style(request: HttpRequest) -> HttpResponse:
    brand = Brand.current()
    css = render_to_string("brand/style.css", colours.palette(brand.colour))
    return _cacheable(request, brand, css, "text/css")


@require_safe
def privacy(request: HttpRequest) -> HttpResponse:
    if not (policy := Brand.current().privacy_policy):
        raise Http404
    return render(request, "brand/privacy.html", {"policy": policy})
