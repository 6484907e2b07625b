"""Quick refusals of requests that are too many or too large, and the budget for their files."""

import ipaddress
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from billing.parsing import budget
from billing.parsing.lengths import declared_size
from config import allocator, refusals
from simulator.views.leads import CLIENT_NETWORK

# A request that stores or parses a file counts as this many requests.
FILE_WEIGHT = 20
FILE_PATHS = ("/compare/upload/", "/api/v1/usage", "/check/read/", "/api/v1/read-bill")
PROBES = ("/healthz", "/livez")


def client_address(request: HttpRequest) -> str:
    """Only the entries that our own proxies added to X-Forwarded-For can be believed."""
    address: str = request.META.get("REMOTE_ADDR", "")
    if proxies := settings.PROXY_COUNT:
        hops = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")
        try:
            return str(ipaddress.ip_address(hops[-proxies].strip()))
        except (IndexError, ValueError):
            pass
    return address


def _network(address: str) -> str:
    """Return the address, or its /64 for IPv6, where one subscriber has that whole network."""
    if ":" not in address:
        return address
    mapped = ipaddress.IPv6Address(address).ipv4_mapped
    return str(mapped or ipaddress.ip_network((address, 64), strict=False))


class LimitsMiddleware:
    """Each process counts requests on its own, in memory, a minute at a time."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response
        self.minute = 0
        self.counts: Counter[str] = Counter()
        self.heavy_turn = threading.Lock()

    def __call__(self, request: HttpRequest) -> HttpResponse:
        request.META[CLIENT_NETWORK] = _network(client_address(request))
        if declared_size(request) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            return refusals.too_large(request)
        # Looking up the user takes a query, so it is done only beyond the limit.
        over = settings.RATE_LIMIT and self._count(request) > settings.RATE_LIMIT
        if over and request.path not in PROBES and not request.user.is_authenticated:
            return refusals.too_many(request, wait_seconds=60 - int(time.time()) % 60)
        with ExitStack() as held:
            allow_more = partial(self._full_allowance, request, held)
            with budget.within(budget.Budget(budget.LIGHT, allow_more)):
                return self.get_response(request)

    def _full_allowance(self, request: HttpRequest, held: ExitStack) -> budget.Allowance:
        """Visitors' heavy files take turns, or each of a worker's threads could hold one."""
        is_staff = request.user.is_authenticated
        if not is_staff:
            held.enter_context(self.heavy_turn)
        held.callback(allocator.release_unused)
        return budget.STAFF if is_staff else budget.VISITOR

    def _count(self, request: HttpRequest) -> int:
        minute = int(time.time()) // 60
        if minute != self.minute:
            self.minute, self.counts = minute, Counter()
        counts, client = self.counts, request.META[CLIENT_NETWORK]
        counts[client] += FILE_WEIGHT if request.path.endswith(FILE_PATHS) else 1
        return counts[client]
