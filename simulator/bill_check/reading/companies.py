"""The retailers and grid companies that a bill names."""

import re
from collections.abc import Iterable

from billing.engine.areas import Area
from billing.engine.text import Name
from simulator.bill_check.reading.spelling import folded, squeezed

REGIONS = dict(
    zip(
        ("北海道", "東北", "東京", "中部", "北陸", "関西", "中国", "四国", "九州", "沖縄"),
        Area,
        strict=True,
    )
)
_UTILITIES = {
    Area.HOKKAIDO: "北海道電力 ほくでん",
    Area.TOHOKU: "東北電力 よりそうeねっと",
    Area.TOKYO: "東京電力 東電 tepco",
    Area.CHUBU: "中部電力 中電ミライズ カテエネ",
    Area.HOKURIKU: "北陸電力 ほくリンク",
    Area.KANSAI: "関西電力 関電 かんでん kepco はぴeみる電",
    Area.CHUGOKU: "中国電力 エネルギア energia ぐっとずっと",
    Area.SHIKOKU: "四国電力 よんでん 四電 yonden",
    Area.KYUSHU: "九州電力 九電 きゅうでん kyuden",
    Area.OKINAWA: "沖縄電力 おきでん 沖電",
}
# These are company, former and brand names, by the retailer's name in the catalogue.
_OTHER_NAMES = {
    "レジル": "rezil 中央電力",
    "東京ガス": "東京瓦斯",
    "CDエナジーダイレクト": "cdエナジー cdenergy",
    "オクトパスエナジー": "オクトパス octopus",
    "大阪ガス": "大阪瓦斯 daigas",
    "eo電気": "オプテージ ケイオプティコム",
    "ENEOSでんき": "eneos エネオス jxtgエネルギ",
    "idemitsuでんき": "idemitsu 出光 昭和シェル",
    "TERASELでんき": "terasel テラセル エネクスライフサビス",
    "ミツウロコでんき": "ミツウロコ",
    "東急でんき": "東急パワサプライ",
    "ソフトバンクでんき": "ソフトバンク softbank sbパワ",
    "auでんき": "auエネルギ kddi",
    "ドコモでんき": "ドコモ docomo",
    "東邦ガス": "東邦瓦斯",
    "北海道ガス": "北ガス 北海道瓦斯",
    "JAでんき": "全農エネルギ",
    "Looopでんき": "looop ルプでんき",
    "楽天でんき": "楽天エナジ",
}
ANY_REGION = "|".join(REGIONS)
# Every retailer's bill names the grid company, which does not sell the plan.
_GRID = re.compile(
    rf"({ANY_REGION}|東電|関電|九電|ほくでん)(?:電力)?(?:パワグリッド|pg|送配電|ネットワク|nw|エリア|管内)"
)
_SHORT_REGIONS = {"東電": "東京", "関電": "関西", "九電": "九州", "ほくでん": "北海道"}
# These begin like a utility's name, and are other companies.
_LOOK_ALIKES = re.compile(r"九電みらい|九電工|関電工|関電(?=気|力)|(?<=関)東電|沖電気|電気保安協会")
# A retailer compares its prices with the utility's, and says whom to call in a power cut.
_IN_PASSING = re.compile(
    rf"(?:{ANY_REGION})電力.{{0,24}}?[^年月][とに](?:比べ|比較)|(?:停電|送配電事業者).{{0,20}}"
)
_TRADE = "でんき|電力|ガス|エナジ|エネルギ|パワ"
_A_SUPPLIER = re.compile(rf"(?:{_TRADE})(?:株式会社|株)|株式会社.{{1,10}}(?:{_TRADE})")


class Companies:
    def __init__(self, text: str) -> None:
        whole = "\n".join(squeezed(line) for line in text.splitlines())
        self.grid_areas = {REGIONS[_SHORT_REGIONS.get(n, n)] for n in _GRID.findall(whole)}
        self._text = _LOOK_ALIKES.sub("\n", _GRID.sub("\n", whole))
        self.utility_areas = {
            area for area, names in _UTILITIES.items() if self._has_any(names.split())
        }
        self._text = _IN_PASSING.sub("\n", self._text)

    @property
    def has_a_supplier(self) -> bool:
        """Whether some supplier is named, even one that the catalogue does not list."""
        return bool(_A_SUPPLIER.search(self._text))

    def has(self, retailer: Name) -> bool:
        name = squeezed(folded(retailer.ja)).replace("株式会社", "")
        names = [name, name.replace("でんき", "電気"), name.replace("電気", "でんき")]
        names += [squeezed(folded(retailer.en)), *_OTHER_NAMES.get(retailer.ja, "").split()]
        for utility in map(str.split, _UTILITIES.values()):
            if name.startswith(utility[0]):
                names += utility
        return self._has_any(names)

    def _has_any(self, names: Iterable[str]) -> bool:
        return any(name and name in self._text for name in names)
