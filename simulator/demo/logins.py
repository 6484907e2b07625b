"""A login for each group."""

import secrets
from typing import NamedTuple

from django.contrib.auth.models import User

from billing.roles import Role, group_of

USERNAMES = {
    Role.EDITOR: "demo-editor",
    Role.PUBLISHER: "demo-publisher",
    Role.SALES_REP: "demo-rep",
    Role.SALES_MANAGER: "demo-manager",
}
_SURNAME = "見本"  # It means "sample", and appears in the call script and on quotes.


class Login(NamedTuple):
    username: str
    password: str
    group: str


def create_logins() -> list[Login]:
    """Create and return any missing logins. Existing users keep their password and rights."""
    logins = []
    for role, username in USERNAMES.items():
        group = group_of(role)
        if group and not User.objects.filter(username=username).exists():
            password = secrets.token_urlsafe(15)
            user = User.objects.create_user(
                username, password=password, is_staff=True, last_name=_SURNAME
            )
            user.groups.add(group)
            logins.append(Login(username, password, group.name))
    return logins
