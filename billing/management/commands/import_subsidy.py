from billing.monthly.command import ImportCommand
from billing.monthly.series import SUBSIDY


class Command(ImportCommand):
    help = "Adds or replaces subsidies by bill month. All rows or none."
    series = SUBSIDY
