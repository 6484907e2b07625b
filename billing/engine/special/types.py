"""The contract types of SE §14."""

from enum import StrEnum

from billing.engine.text import Text

AMPERAGES = (5, 10, 15, 20, 30, 40, 50, 60)


class ContractType(StrEnum):
    FLAT_LIGHTING = "flat-lighting"
    METERED_LIGHTING_A = "metered-lighting-a"
    METERED_LIGHTING_B = "metered-lighting-b"
    METERED_LIGHTING_C = "metered-lighting-c"
    TEMPORARY_LIGHTING_A = "temporary-lighting-a"
    TEMPORARY_LIGHTING_B = "temporary-lighting-b"
    TEMPORARY_LIGHTING_C = "temporary-lighting-c"
    STREET_LIGHTING_A = "street-lighting-a"
    STREET_LIGHTING_B = "street-lighting-b"
    LOW_VOLTAGE_POWER = "low-voltage-power"
    TEMPORARY_POWER = "temporary-power"
    FARM_POWER_A = "farm-power-a"
    FARM_POWER_B = "farm-power-b"

    @property
    def label(self) -> Text:
        return _TYPES[self][0]

    @property
    def clause(self) -> str:
        return _TYPES[self][1]

    @property
    def is_temporary(self) -> bool:
        return self.startswith("temporary")

    @property
    def is_farm(self) -> bool:
        return self.startswith("farm")

    @property
    def is_street(self) -> bool:
        return self.startswith("street")

    @property
    def is_power(self) -> bool:
        return "power" in self.value


_TYPES = {
    ContractType.FLAT_LIGHTING: (Text("Flat-rate lighting"), "SE §15"),
    ContractType.METERED_LIGHTING_A: (Text("Metered lighting A"), "SE §16(1)"),
    ContractType.METERED_LIGHTING_B: (Text("Metered lighting B"), "SE §16(2)"),
    ContractType.METERED_LIGHTING_C: (Text("Metered lighting C"), "SE §16(3)"),
    ContractType.TEMPORARY_LIGHTING_A: (Text("Temporary lighting A"), "SE §17(1)"),
    ContractType.TEMPORARY_LIGHTING_B: (Text("Temporary lighting B"), "SE §17(2)"),
    ContractType.TEMPORARY_LIGHTING_C: (Text("Temporary lighting C"), "SE §17(3)"),
    ContractType.STREET_LIGHTING_A: (Text("Public street lighting A"), "SE §18(1)"),
    ContractType.STREET_LIGHTING_B: (Text("Public street lighting B"), "SE §18(2)"),
    ContractType.LOW_VOLTAGE_POWER: (Text("Low-voltage power"), "SE §19"),
    ContractType.TEMPORARY_POWER: (Text("Temporary power"), "SE §20"),
    ContractType.FARM_POWER_A: (Text("Farm power A"), "SE §21(1)"),
    ContractType.FARM_POWER_B: (Text("Farm power B"), "SE §21(2)"),
}
