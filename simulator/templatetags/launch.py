from typing import Any

from django import template

from simulator.launch import launch_steps

register = template.Library()


@register.inclusion_tag("admin/simulator/launch.html")
def launch_checklist() -> dict[str, Any]:
    steps = list(launch_steps())
    return {"steps": steps, "left": sum(not step.is_done for step in steps)}
