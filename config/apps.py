from importlib import import_module

from django.apps import AppConfig
from django.contrib.admin import apps as admin

from config import allocator


class ProjectConfig(AppConfig):
    """The project is an app only so that Django finds its commands and checks."""

    name = "config"
    default = True

    def ready(self) -> None:
        allocator.share_between_threads()
        import_module("config.checks")


class AdminConfig(admin.AdminConfig):
    default = False
    default_site = "config.admin_site.AdminSite"
