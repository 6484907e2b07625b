from billing.monthly.command import ImportCommand
from billing.monthly.series import FUEL


class Command(ImportCommand):
    help = "Adds or replaces fuel prices by bill month, as published. All rows or none."
    series = FUEL
