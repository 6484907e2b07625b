from billing.catalogue.series import FUEL
from billing.management.monthly_import import ImportCommand


class Command(ImportCommand):
    help = "Adds or replaces fuel prices by bill month, as published. All rows or none."
    series = FUEL
