"""The equipment in a scenario. What is left as None is taken from staff's data, and labelled."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool

from billing.parsing import typed
from billing.parsing.schema import AS_TEXT, BillMonth, Strict, number, whole
from simulator.usage.equipment.profiles import Facing, WayOfLife

MOST_SOLAR_KW, MOST_BATTERY_KWH, MOST_BATTERY_KW, MOST_LOSS_PERCENT = 50, 100, 50, 50
MOST_SOLD_KWH, MOST_KM, MOST_YEN_A_KWH, MOST_YEN = 100_000, 100_000, 100, 100_000_000
LEAST_KM_A_KWH, MOST_KM_A_KWH = 2, 20
KM = ("km", "キロ")

_ExportPrice = Annotated[Decimal, number(typed.YEN, high=MOST_YEN_A_KWH, places=3), AS_TEXT]
_Yen = Annotated[int, whole(typed.YEN, high=MOST_YEN)]


class Solar(Strict):
    kw: Annotated[Decimal, number(typed.KW, high=MOST_SOLAR_KW, places=3), AS_TEXT] | None = None
    facing: Facing = Facing.SOUTH
    export_price: _ExportPrice | None = Field(None, description="In place of the stored price")
    price_after_fit: _ExportPrice | None = None
    cost: _Yen | None = Field(None, description="The installed price, for the years to pay back")
    upkeep: _Yen | None = Field(None, description="Yen a year")

    owned: StrictBool = Field(False, description="The home already has it. The rest is for this.")
    use_is: Literal["bought", "used"] | None = Field(
        None, description="Whether the stated use is what was bought, or all that was used"
    )
    sold_kwh: Annotated[Decimal, number(typed.KWH, high=MOST_SOLD_KWH), AS_TEXT] | None = None
    sold_month: Annotated[int, whole(low=1, high=12)] | None = Field(
        None, description="The number of the bill month of sold_kwh. Without it, a year."
    )
    certified: BillMonth | None = Field(None, description="Any month of FIT's certification year")
    selling_since: BillMonth | None = None


class HomeBattery(Strict):
    kwh: Annotated[Decimal, number(typed.KWH, high=MOST_BATTERY_KWH, places=3), AS_TEXT] = Field(
        description="The usable size"
    )
    kw: Annotated[
        Decimal, number(typed.KW, low=Decimal("0.1"), high=MOST_BATTERY_KW, places=3), AS_TEXT
    ] = Decimal(3)
    loss_percent: Annotated[
        Decimal, number(typed.PERCENT, high=MOST_LOSS_PERCENT, places=1), AS_TEXT
    ] = Decimal(15)
    cost: _Yen | None = Field(None, description="The installed price, for the years to pay back")


class EcoCute(Strict):
    people: Annotated[int, whole(typed.COUNT, low=1, high=99)] = 3
    on_solar: StrictBool = Field(False, description="It takes any surplus before cheap hours")
    owned: StrictBool = Field(False, description="The stated use already holds it, at night")


class ElectricCar(Strict):
    km_a_year: Annotated[int, whole(KM, high=MOST_KM)]
    km_a_kwh: Annotated[
        Decimal, number(KM, low=LEAST_KM_A_KWH, high=MOST_KM_A_KWH, places=2), AS_TEXT
    ] = Decimal(6)
    on_solar: StrictBool = Field(False, description="It takes any surplus before cheap hours")


class Equipment(Strict):
    solar: Solar | None = None
    battery: HomeBattery | None = Field(None, description="One that is to be added")
    ecocute: EcoCute | None = None
    ev: ElectricCar | None = Field(None, description="One that is to be added")
    way_of_life: WayOfLife | None = Field(None, description="It shapes a day that has no readings")

    @property
    def has_any(self) -> bool:
        return bool(self.solar or self.battery or self.ecocute or self.ev)

    @property
    def owns_solar(self) -> bool:
        return bool(self.solar and self.solar.owned)

    @property
    def new_solar(self) -> Solar | None:
        return None if self.owns_solar else self.solar

    @property
    def owns_ecocute(self) -> bool:
        return bool(self.ecocute and self.ecocute.owned)

    @property
    def adds_ecocute(self) -> bool:
        return bool(self.ecocute and not self.ecocute.owned)

    def but(self, **changes: object) -> Self:
        return self.model_copy(update=changes)
