from django import template
from django.utils.translation import get_language

from billing.engine.plans import Version
from simulator.models import BillEvidence

register = template.Library()


@register.filter
def in_language(words: dict[str, str]) -> str:
    return words.get(get_language() or "en", words.get("en", ""))


@register.filter
def bill_evidence(version: Version) -> str:
    """Say which bills the version's mark rests on, if it rests on any."""
    if not (version.checked_on and version.id):
        return ""
    found = BillEvidence.objects.filter(version=version.id, checked_on=version.checked_on).first()
    return in_language(found.words) if found else ""
