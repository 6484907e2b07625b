"""The ten supply areas."""

from enum import StrEnum

from billing.engine.text import Text


class Area(StrEnum):
    """In the order of the first two digits of a supply point number, 01 to 10."""

    HOKKAIDO = "hokkaido"
    TOHOKU = "tohoku"
    TOKYO = "tokyo"
    CHUBU = "chubu"
    HOKURIKU = "hokuriku"
    KANSAI = "kansai"
    CHUGOKU = "chugoku"
    SHIKOKU = "shikoku"
    KYUSHU = "kyushu"
    OKINAWA = "okinawa"

    @property
    def label(self) -> Text:
        return _LABELS[self]

    @property
    def has_amperage(self) -> bool:
        """Homes in the west agree no contract size."""
        return self not in (Area.KANSAI, Area.CHUGOKU, Area.SHIKOKU, Area.OKINAWA)


_LABELS = {
    Area.HOKKAIDO: Text("Hokkaido area"),
    Area.TOHOKU: Text("Tohoku area"),
    Area.TOKYO: Text("Tokyo area"),
    Area.CHUBU: Text("Chubu area"),
    Area.HOKURIKU: Text("Hokuriku area"),
    Area.KANSAI: Text("Kansai area"),
    Area.CHUGOKU: Text("Chugoku area"),
    Area.SHIKOKU: Text("Shikoku area"),
    Area.KYUSHU: Text("Kyushu area"),
    Area.OKINAWA: Text("Okinawa area"),
}
