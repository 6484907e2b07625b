from django import template
from django.utils import timezone

from billing.monthly import due

register = template.Library()


@register.simple_tag
def what_is_due() -> list[due.Due]:
    return due.what_is_due(timezone.localdate())
