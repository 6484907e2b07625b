"""The 47 prefectures by JIS code, and the supply area that most of each is in."""

from typing import NamedTuple

from billing.engine.areas import Area
from billing.engine.text import Name


class Prefecture(NamedTuple):
    code: int
    name: Name
    area: Area
    other_areas: tuple[Area, ...]  # These areas serve a part of the prefecture.

    @property
    def areas(self) -> tuple[Area, ...]:
        """Every area that serves it, the main one first."""
        return (self.area, *self.other_areas)


_NAMES = """
北海道 Hokkaido 青森県 Aomori 岩手県 Iwate 宮城県 Miyagi 秋田県 Akita 山形県 Yamagata
福島県 Fukushima 茨城県 Ibaraki 栃木県 Tochigi 群馬県 Gunma 埼玉県 Saitama 千葉県 Chiba
東京都 Tokyo 神奈川県 Kanagawa 新潟県 Niigata 富山県 Toyama 石川県 Ishikawa 福井県 Fukui
山梨県 Yamanashi 長野県 Nagano 岐阜県 Gifu 静岡県 Shizuoka 愛知県 Aichi 三重県 Mie
滋賀県 Shiga 京都府 Kyoto 大阪府 Osaka 兵庫県 Hyogo 奈良県 Nara 和歌山県 Wakayama
鳥取県 Tottori 島根県 Shimane 岡山県 Okayama 広島県 Hiroshima 山口県 Yamaguchi
徳島県 Tokushima 香川県 Kagawa 愛媛県 Ehime 高知県 Kochi 福岡県 Fukuoka 佐賀県 Saga
長崎県 Nagasaki 熊本県 Kumamoto 大分県 Oita 宮崎県 Miyazaki 鹿児島県 Kagoshima 沖縄県 Okinawa
"""
_CODES = {
    Area.HOKKAIDO: [1],
    Area.TOHOKU: [*range(2, 8), 15],
    Area.TOKYO: [*range(8, 15), 19],
    Area.CHUBU: [*range(20, 25)],
    Area.HOKURIKU: [*range(16, 19)],
    Area.KANSAI: [*range(25, 31)],
    Area.CHUGOKU: [*range(31, 36)],
    Area.SHIKOKU: [*range(36, 40)],
    Area.KYUSHU: [*range(40, 47)],
    Area.OKINAWA: [47],
}
_SPLIT = {
    18: (Area.KANSAI,),
    21: (Area.HOKURIKU, Area.KANSAI),
    22: (Area.TOKYO,),
    24: (Area.KANSAI,),
    28: (Area.CHUGOKU,),
    37: (Area.CHUGOKU,),
    38: (Area.CHUGOKU,),
}


def _prefectures() -> dict[int, Prefecture]:
    words = _NAMES.split()
    areas = {code: area for area, codes in _CODES.items() for code in codes}
    return {
        code: Prefecture(code, Name(ja, en), areas[code], _SPLIT.get(code, ()))
        for code, (ja, en) in enumerate(zip(words[::2], words[1::2], strict=True), start=1)
    }


PREFECTURES = _prefectures()
TOKYO = 13


def prefecture_and_area(code: str, area: str | None) -> tuple[Prefecture, Area]:
    """Read a form's prefecture and area, falling back to Tokyo and the prefecture's own area."""
    found = next((each for each in PREFECTURES.values() if str(each.code) == code), None)
    prefecture = found or PREFECTURES[TOKYO]
    return prefecture, Area(area) if area in set(Area) else prefecture.area


# The prefecture of each area's main city.
MAIN_PREFECTURE = dict(zip(Area, (1, 4, 13, 23, 16, 27, 34, 37, 40, 47), strict=True))
