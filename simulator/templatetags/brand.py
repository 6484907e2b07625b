from django import template

from simulator.brand import Brand

register = template.Library()


@register.simple_tag
def site_brand() -> Brand:
    return Brand.current()
