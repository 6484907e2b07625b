from typing import Any

from django.core.management.base import BaseCommand
from django.db import transaction
from django.utils.translation import gettext as _

from simulator.demo.customers import create_customers
from simulator.demo.desk import create_desk_data
from simulator.demo.logins import create_logins


class Command(BaseCommand):
    help = "Adds fictional customers, calls and quotes, and a login for each group. Keeps the rest."

    def handle(self, *args: Any, **options: Any) -> None:
        with transaction.atomic():
            logins = create_logins()
            customers = create_customers()
            create_desk_data(customers)
        self.stdout.write(_("Fictional customers added: %(count)s.") % {"count": len(customers)})
        if logins:
            self.stdout.write(_("Logins and passwords, shown only this once:"))
        for login in logins:
            self.stdout.write(f"  {login.username:<16}{login.password}  {login.group}")
