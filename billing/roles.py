"""The groups that come with the product. Each is made once, and is then the staff's to change."""

from collections import defaultdict
from enum import StrEnum
from typing import Any

from django.apps import apps
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission
from django.db import connection, transaction

from billing.models import ShippedGroup

PUBLISH = "billing.publish_priceversion"  # Any change that customers would see needs this.


class Role(StrEnum):
    EDITOR = "tariff-editor"
    PUBLISHER = "tariff-publisher"
    SALES_REP = "sales-rep"
    SALES_MANAGER = "sales-manager"


# A group's name is data, which is not translated, so it is in both languages.
_NAMES = {
    Role.EDITOR: "料金編集者 / Tariff editor",
    Role.PUBLISHER: "料金公開者 / Tariff publisher",
    Role.SALES_REP: "営業担当 / Sales rep",
    Role.SALES_MANAGER: "営業責任者 / Sales manager",
}
_permissions: dict[Role, set[str]] = defaultdict(set)


def grant(role: Role, *permissions: str) -> None:
    """Give a role permissions like "simulator.view_quote". Call this in `AppConfig.ready`."""
    _permissions[role].update(permissions)


def permissions_on(
    app: str, *models: str, actions: tuple[str, ...] = ("view", "add", "change", "delete")
) -> list[str]:
    return [f"{app}.{action}_{model}" for model in models for action in actions]


def group_of(role: Role) -> Group | None:
    """Return the role's group, even if it was renamed, or None if staff have deleted it."""
    return Group.objects.filter(shipped__role=role).first()


@transaction.atomic
def create_groups(**signal: Any) -> None:
    """Runs after `migrate`. A permission is given only once, so one taken away stays away."""
    if ShippedGroup._meta.db_table not in connection.introspection.table_names():
        return  # The database is only partly migrated.
    for app in {name.partition(".")[0] for names in _permissions.values() for name in names}:
        create_permissions(apps.get_app_config(app), verbosity=0)  # Django would do it too late.
    known = {
        f"{permission.content_type.app_label}.{permission.codename}": permission
        for permission in Permission.objects.select_related("content_type")
    }
    for role, name in _NAMES.items():
        shipped, is_new = ShippedGroup.objects.get_or_create(role=role)
        if is_new:
            shipped.group = Group.objects.get_or_create(name=name)[0]
        due = sorted(_permissions[role] - set(shipped.granted))
        if shipped.group and (due or is_new):
            shipped.group.permissions.add(*(known[name] for name in due))
            shipped.granted += due
            shipped.save()


_DRAFTED = ("retailer", "plan", "priceversion")
_PRICE_ROWS = ("ampereprice", "basicstep", "tier", "band", "discount", "furthercharge")
_MONTHLY = ("fuelprice", "levy", "subsidy", "publishedunit", "spotmonth")
_LIVE_AT_ONCE = ("option", "formula", "formulachange", *_MONTHLY)

grant(Role.EDITOR, *permissions_on("billing", *_DRAFTED, *_PRICE_ROWS))
grant(Role.EDITOR, *permissions_on("billing", *_LIVE_AT_ONCE, actions=("view",)))
grant(Role.PUBLISHER, *permissions_on("billing", "site", actions=("view", "change")))
grant(Role.PUBLISHER, PUBLISH, *permissions_on("billing", *_DRAFTED, *_PRICE_ROWS, *_LIVE_AT_ONCE))
