from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class BillingConfig(AppConfig):
    name = "billing"
    verbose_name = _("Tariffs")

    def ready(self) -> None:
        from billing import checks  # noqa: F401 (registers them)
        from billing.roles import create_groups  # This needs the models to be loaded.

        post_migrate.connect(create_groups, sender=self)
