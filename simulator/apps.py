from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class SimulatorConfig(AppConfig):
    name = "simulator"
    verbose_name = _("Customers and simulator")

    def ready(self) -> None:
        from billing.roles import Role, grant, permissions_on  # This needs loaded models.

        live_at_once = ("appliance", "fitperiod", "exportoffer", "equipmentcost")
        grant(Role.PUBLISHER, *permissions_on("simulator", *live_at_once))
        grant(Role.EDITOR, *permissions_on("simulator", *live_at_once, actions=("view",)))
        grant(
            Role.PUBLISHER,
            *permissions_on("simulator", "company", actions=("view", "add", "change")),
        )
        for role in (Role.EDITOR, Role.PUBLISHER):
            grant(role, *permissions_on("simulator", "billcheck", actions=("view", "add")))
        records = ("customer", "supplypoint", "agreedprices", "contractprices")
        selling = (
            *permissions_on("simulator", *records, actions=("view", "add", "change")),
            *permissions_on("simulator", "donotcall", actions=("view", "add")),
            *permissions_on("simulator", "call", "quote", actions=("view", "add", "change")),
            *permissions_on("simulator", "lead", actions=("view", "change")),
            "simulator.erase_customer",
        )
        grant(Role.SALES_REP, *selling)
        grant(Role.SALES_MANAGER, *selling, "simulator.manage_lead")
        grant(Role.SALES_MANAGER, *permissions_on("simulator", "job", actions=("view", "change")))
