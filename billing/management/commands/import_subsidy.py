from billing.catalogue.series import SUBSIDY
from billing.management.monthly_import import ImportCommand


class Command(ImportCommand):
    help = "Adds or replaces subsidies by bill month. All rows or none."
    series = SUBSIDY
