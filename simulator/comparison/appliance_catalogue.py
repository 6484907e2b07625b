"""The only reader of the Appliance model, and the loader of the shipped ones."""

from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path

from billing.catalogue import files, shipping, store
from billing.catalogue.records import SlugRecord
from billing.engine.price_book import PriceBook
from billing.engine.remembering import remembered
from billing.engine.text import Name
from simulator.models import Appliance
from simulator.usage.estimate.appliances import ApplianceUse

SHIPPED = Path(__file__).parents[1] / "data" / "appliances.csv"


class ApplianceRecord(SlugRecord):
    category: str
    watts: Decimal
    peak_amperes: Decimal
    hours_a_day: Decimal
    season: str
    time_of_day: str
    source: str = ""

    def usual_use(self) -> ApplianceUse:
        return ApplianceUse(
            self.slug,
            Name(self.name, self.name_en),
            self.watts,
            self.peak_amperes,
            Decimal(f"{self.hours_a_day.normalize():f}"),
            self.season,
            self.time_of_day,
        )


def _stored() -> list[ApplianceRecord]:
    return store.read_rows(ApplianceRecord, Appliance.objects.all())


@remembered(1)
def appliance_catalogue(book: PriceBook) -> Mapping[str, ApplianceRecord]:
    """Return the appliances by slug. Saving one makes a new `book`, so they are never stale."""
    return {record.slug: record for record in _stored()}


def load_shipped_appliances() -> int:
    return shipping.load(
        files.read_csv(ApplianceRecord, SHIPPED),
        read=_stored,
        write=lambda record: store.write_row(Appliance, record, ["slug"]),
    )
