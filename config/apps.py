from importlib import import_module

from django.apps import AppConfig


class ProjectConfig(AppConfig):
    """An app only for its commands and checks."""

    name = "config"

    def ready(self) -> None:
        import_module("config.checks")
