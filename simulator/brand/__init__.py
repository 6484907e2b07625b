"""The operator's name, logo, colour and contact, for pages, quotes and mail."""

import hashlib
import re
from dataclasses import dataclass
from functools import cached_property

from django.db import DatabaseError
from django.urls import reverse

from billing.engine.text import Name
from billing.models import Site
from billing.parsing.typed import normalise
from billing.wording import say
from simulator.brand import colours
from simulator.models import Company

_WEB_ADDRESS = re.compile(r"https?://\S+")


@dataclass(frozen=True)
class Brand:
    site: Site
    company: Company

    @classmethod
    def current(cls) -> "Brand":
        try:
            return cls(Site.current(), Company.current())
        except DatabaseError:  # The page that reports a broken database must still be drawn.
            return cls(Site(), Company())

    @property
    def is_retailer(self) -> bool:
        return self.site.mode == Site.Mode.RETAILER

    @property
    def own_name(self) -> str:
        """The operator's name for the site. It is empty while the site is plain Denkidai."""
        fallback = self.company.name if self.is_retailer else ""
        return _in_either_language(self.site.name, self.site.name_en) or fallback

    @property
    def name(self) -> str:
        return self.own_name or "Denkidai"

    @property
    def phone(self) -> str:
        """A site that nobody has named does not publish the number on its quotes."""
        return str(self.company.phone) if self.own_name else ""

    @property
    def dialled(self) -> str:
        """The first number in `phone`, which may have words beside it."""
        found = re.search(r"\+?[0-9][0-9 ()-]{7,}", normalise(self.phone))
        return re.sub(r"[^0-9+]", "", found[0]) if found else ""

    @property
    def privacy_policy(self) -> str:
        return _in_either_language(self.site.privacy_policy, self.site.privacy_policy_en)

    @property
    def privacy_url(self) -> str:
        """A policy that is only an address lives on the operator's main site."""
        policy = self.privacy_policy
        return policy if _WEB_ADDRESS.fullmatch(policy) else policy and reverse("privacy")

    @property
    def colour(self) -> str:
        return str(self.site.colour or colours.DEFAULT)

    @cached_property
    def logo(self) -> bytes:
        return bytes(self.site.logo)

    @cached_property
    def version(self) -> str:
        """It is part of the logo's and the style sheet's addresses, so browsers may keep them."""
        return hashlib.sha256(self.logo + self.site.colour.encode()).hexdigest()[:12]


def _in_either_language(japanese: str, english: str) -> str:
    return say(Name(japanese or english, english))
