from billing.monthly.command import ImportCommand
from billing.monthly.series import LEVY


class Command(ImportCommand):
    help = "Adds or replaces levy rates by their first bill month. All rows or none."
    series = LEVY
