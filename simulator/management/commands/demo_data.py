from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import transaction
from django.utils.translation import gettext as _

from billing.engine.errors import InputError
from billing.wording import say
from simulator.demo.customers import create_customers
from simulator.demo.desk import create_desk_data
from simulator.demo.leads import create_requests
from simulator.demo.logins import create_logins
from simulator.demo.retailer import become_the_fictional_retailer


class Command(BaseCommand):
    help = "Adds fictional customers, calls and quotes, and a login for each group. Keeps the rest."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--retailer",
            action="store_true",
            help="Also set the site up as the fictional retailer 架空でんき, with its own plans.",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        with transaction.atomic():
            logins = create_logins()
            if options.get("retailer"):
                self._become_a_retailer()
            customers = create_customers()
            create_desk_data(customers)
        self.stdout.write(_("Fictional customers added: %(count)s.") % {"count": len(customers)})
        if logins:
            self.stdout.write(_("Logins and passwords, shown only this once:"))
        for login in logins:
            self.stdout.write(f"  {login.username:<16}{login.password}  {login.group}")

    def _become_a_retailer(self) -> None:
        try:
            count = become_the_fictional_retailer()
        except InputError as error:
            raise CommandError(say(error.text)) from error
        if count:
            create_requests()
        self.stdout.write(
            _("The site is now 架空でんき's. Plans added: %(count)s.") % {"count": count}
        )
