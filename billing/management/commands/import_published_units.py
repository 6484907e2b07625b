from billing.management.monthly_import import ImportCommand
from billing.monthly.unit_series import UNITS


class Command(ImportCommand):
    help = "Adds or replaces retailers' published units, for many plans and months. All or none."
    series = UNITS
