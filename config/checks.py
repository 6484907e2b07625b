from typing import Any

from django.core import checks
from django.db import connection

from config.environment import Environment


@checks.register(checks.Tags.security, deploy=True)
def check_instances_share_a_key(**kwargs: Any) -> list[checks.CheckMessage]:
    if connection.vendor == "sqlite" or Environment().secret("DENKIDAI_SECRET_KEY"):
        return []
    return [
        checks.Warning(
            "Each instance would make a secret key of its own, and drop the others' logins.",
            hint="Set the same DENKIDAI_SECRET_KEY on all of them.",
            id="denkidai.W001",
        )
    ]
