from billing.catalogue.series import LEVY
from billing.management.monthly_import import ImportCommand


class Command(ImportCommand):
    help = "Adds or replaces levy rates by their first bill month. All rows or none."
    series = LEVY
