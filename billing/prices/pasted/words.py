"""The vocabulary of Japanese price tables. Every character of a line ends up in some word."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from decimal import Decimal
from enum import Enum, auto
from typing import Any, NamedTuple

from billing.engine.charges.bands import Days


class Kind(Enum):
    PRICE = auto()  # Its value is None for a dash in place of a price.
    SECTION = auto()
    CHARGE = auto()  # The name of a further charge.
    AMPERES = auto()
    RANGE = auto()
    STAGE = auto()  # 第1段階
    PER = auto()
    SEASON = auto()
    BAND = auto()
    HOURS = auto()
    DAYS = auto()
    OTHER_HOURS = auto()  # The band has only those of its hours that no other band has.
    BEFORE_TAX = auto()
    UNKNOWN = auto()


class Section(Enum):
    BASIC = auto()
    ENERGY = auto()
    MINIMUM_BLOCK = auto()
    FLAT_BLOCK = auto()
    MINIMUM_MONTHLY = auto()
    ELSEWHERE = auto()  # Adjustments, the levy, discounts and fees are not read from a table.


class Word(NamedTuple):
    kind: Kind
    value: Any
    line: int


class Range(NamedTuple):
    """A span of kWh, kVA or kW. 上記超過 has neither end, and may have no unit."""

    unit: str | None
    low: int | None
    high: int | None
    is_excess: bool = False  # It says "beyond", so a price per unit is for the excess alone.


_WHOLE = r"(?:[0-9]{1,3}(?:,[0-9]{3}){1,2}|[0-9]{1,7})"
_SIZE = r"(?:kwh|kva|kw)"
_BEYOND = r"を?(?:こえ|超え|越え|超過|超)(?:る|た|て|する|した)?"
_UP_TO = r"(?:まで|迄|以下|以内|(?<=h)未満)"
_FROM = rf"(?:{_BEYOND}|以上|から|~)[~、]?"
_EACH = r"(?:につき|あたり|当たり|当り|ごと|毎)"
_TIME = r"(?:翌日?の?|翌朝)?(?:午前|午後)?[0-9]{1,2}(?::[0-9]{2}|時(?:[0-9]{1,2}分|半)?)"
_DASH = r"[-−‐‑–—―ー─]"
_BAND_KEYS = {
    "昼間|デイ|昼": "day",
    "夜間|ナイト|夜": "night",
    "リビング|生活": "living",
    "@?ホーム": "home",
    "ファミリー": "family",
    "ホリデー": "holiday",
    "朝晩|朝夕": "morning-evening",
}
_BAND = (
    r"(?:昼間|夜間|生活|深夜|朝[晩夕]|(?:オフ)?ピーク)(?:時間帯?|タイム)?"
    r"|@?[ァ-ヶー]{1,12}タイム"
)
_SEASONS = {
    "夏冬|夏・冬": "summer-winter",
    "春秋|春・秋": "spring-autumn",
    "その他の?[季期]節?|他季|夏[季期]以外": "other",
    "(?:毎年)?10(?:月1日|月|/1)?(?:~|から)翌?年?6(?:月30日|月|/30)(?:まで)?": "other",
    "夏[季期]|(?:毎年)?7(?:月1日|月|/1)?(?:~|から)9(?:月30日|月|/30)(?:まで)?": "summer",
}
_SECTIONS = {
    "最低月額料金|月額最低料金": Section.MINIMUM_MONTHLY,
    "最低料金": Section.MINIMUM_BLOCK,
    "定額料金": Section.FLAT_BLOCK,
    "基本料金?": Section.BASIC,
    "電力量料金|従量料金|電気量料金|(?:電力)?使用量料金|電力量単価|従量単価": Section.ENERGY,
    "調整|賦課金|再エネ|割引|値引|手数料|ポイント|還元|解約|違約|買取|合計|試算|モデル": (
        Section.ELSEWHERE
    ),
}
_CHARGES = (
    "(?:容量拠出金|託送料金?|安定供給維持費|環境価値|非化石(?:証書|価値)|サービス料金?|事業運営費)"
    "(?:相当額|反映額|負担金|料金|費)?"
)
# These change no price's meaning.
_FILLER = (
    r"消費税等?(?:相当額)?を?[込含][みむ]?|税込み?|[18]0?%|従量電灯[abc]?|低圧電力"
    r"|ご?契約(?:電流|容量|電力|アンペア数?|種別)|アンペア数?|ご?(?:電気)?使用(?:電力)?量|電力量"
    r"|料金表|料金|単価|金額|価格|区分|単位|項目|種別|時間帯|時間|一律|最初|同上"
    r"|(?:改定|変更|見直し|値[上下]げ)[前後]|現行|[新旧]|をいいます|とは|場合|部分|もの|および|及び"
    rf"|{_EACH}|[のが分円〃]|[赤桃黄緑灰茶紫]色?|[ ()\[\]〔〕【】「」<>:;=\"、,。・/■●◆○※*→⇒]"
)


def _int(text: str | None) -> int | None:
    return None if text is None else int(text.replace(",", ""))


def _price(found: re.Match[str]) -> Decimal:
    parts = found.groupdict()
    yen = Decimal((parts.get("yen") or "0").replace(",", ""))
    if parts.get("sen"):
        yen += Decimal(parts["sen"]).scaleb(-2)
    if parts.get("rin"):
        yen += Decimal(parts["rin"]).scaleb(-3)
    return -yen if parts["minus"] else yen


def _range(found: re.Match[str]) -> Range:
    parts = found.groupdict()
    unit, low, high = parts["unit"].lower(), _int(parts.get("low")), _int(parts.get("high"))
    return Range(unit, low, high, bool(parts.get("excess")))


def _clock(text: str) -> str:
    hour, *minutes = map(int, re.findall("[0-9]+", text.replace("半", "30")))
    if "午後" in text and hour <= 12:
        hour += 12  # Supply terms write noon as 午後0時, and midnight as 午後12時.
    return f"{hour:02}:{minutes[0]:02}" if any(minutes) else f"{hour:02}"


def _band(found: re.Match[str]) -> str:
    """Return the catalogue's key for a usual band, and any other name as it is written."""
    stem = re.sub("(時間帯?|タイム)$", "", found["name"])
    key = next((key for ja, key in _BAND_KEYS.items() if re.fullmatch(ja, stem)), stem)
    return {"平日": "weekday-", "休日": "holiday-"}.get(found["days"], "") + key


def _always(value: object) -> Callable[[re.Match[str]], object]:
    return lambda found: value


_THE_REST = Range(None, None, None, is_excess=True)
_MINUS = rf"(?P<minus>[▲△]|{_DASH})?"
_LOW, _HIGH, _UNIT = rf"(?P<low>{_WHOLE})", rf"(?P<high>{_WHOLE})", rf"(?P<unit>{_SIZE})"
_SEN = r"(?P<sen>[0-9]{1,2})銭(?:(?P<rin>[0-9])厘)?"
_YEN = rf"(?P<yen>{_WHOLE}(?:\.[0-9]{{1,4}})?)"
_NO_MORE = r"(?![0-9]|[.,][0-9])"
# The first pattern that matches wins, so a longer phrase comes before its parts.
_VOCABULARY: list[tuple[str, Kind | None, Callable[[re.Match[str]], object]]] = [
    (
        rf"({_TIME}|[0-9]{{1,2}})(?:~|から)({_TIME})(?:まで)?",
        Kind.HOURS,
        lambda found: f"{_clock(found[1])}-{_clock(found[2])}",
    ),
    ("終日|24時間", Kind.HOURS, _always("00-24")),
    (rf"(?>(?:{_BAND})・?|上記|それ){{1,4}}(?:以外|を除く)", Kind.OTHER_HOURS, _always(True)),
    (rf"{_LOW}{_SIZE}?{_FROM}(?!1k){_HIGH}{_UNIT}{_UP_TO}?", Kind.RANGE, _range),
    (rf"~{_HIGH}{_UNIT}{_UP_TO}?", Kind.RANGE, _range),
    (rf"(?:最初の|はじめの)?{_HIGH}{_UNIT}{_UP_TO}", Kind.RANGE, _range),
    (rf"最初の{_HIGH}{_UNIT}", Kind.RANGE, _range),
    (rf"{_LOW}{_UNIT}(?:{_BEYOND}場合|以上|から|~)", Kind.RANGE, _range),
    (rf"{_LOW}{_UNIT}(?P<excess>{_BEYOND})~?", Kind.RANGE, _range),
    (rf"(?:上記|それ)(?:{_BEYOND}|以上)|超過分", Kind.RANGE, _always(_THE_REST)),
    (r"第?([1-9一二三四])段階?目?", Kind.STAGE, lambda found: int(unicodedata.numeric(found[1]))),
    (rf"/10a|10a{_EACH}", Kind.PER, _always("10a")),
    (rf"(?:/1?|1)({_SIZE})|({_SIZE}){_EACH}", Kind.PER, lambda m: (m[1] or m[2]).lower()),
    (rf"/1?日|1日{_EACH}|日額", Kind.PER, _always("day")),
    (r"[/・](?:月|契約)|1契約|(?:1[かヵカヶケ]?|ひと)月|月額", Kind.PER, _always("month")),
    (
        r"(?:[0-9]{1,3}a?[・、,/]){0,9}[0-9]{1,3}a",
        Kind.AMPERES,
        lambda found: tuple(map(int, re.findall("[0-9]+", found[0]))),
    ),
    (rf"{_MINUS}(?:(?P<yen>{_WHOLE})円)?{_SEN}", Kind.PRICE, _price),
    (rf"{_MINUS}{_YEN}円", Kind.PRICE, _price),
    (rf"{_MINUS}[¥\\]{_YEN}{_NO_MORE}", Kind.PRICE, _price),
    (rf"{_MINUS}(?P<yen>{_WHOLE}\.[0-9]{{1,3}}){_NO_MORE}", Kind.PRICE, _price),
    # A whole number is a price only where nothing else could be meant.
    (rf"{_MINUS}(?<=a)(?P<yen>{_WHOLE})$", Kind.PRICE, _price),
    (rf"{_MINUS}(?P<yen>[0-9]{{1,3}},[0-9]{{3}})(?= |$)", Kind.PRICE, _price),
    ("∅", Kind.PRICE, _always(None)),
    ("税抜き?|税別|消費税[別抜]き?|本体価格", Kind.BEFORE_TAX, _always(True)),
    (_CHARGES, Kind.CHARGE, lambda found: found[0]),
    *((words, Kind.SECTION, _always(section)) for words, section in _SECTIONS.items()),
    *((words, Kind.SEASON, _always(season)) for words, season in _SEASONS.items()),
    (rf"(?P<days>平日|休日)?(?P<name>{_BAND})", Kind.BAND, _band),
    ("平日|休日(?:等|扱い日)?(?:以外|を除く)", Kind.DAYS, _always(Days.WEEKDAY)),
    ("休日(?:等|扱い日)?|土・?日・?祝日?", Kind.DAYS, _always(Days.HOLIDAY)),
    ("毎日|全日", Kind.DAYS, _always(Days.ALL)),
    (_FILLER, None, _always(None)),
    # A number is unknown as a whole, so that its last digits are never read as a price.
    (r"[0-9][0-9.,]*|.", Kind.UNKNOWN, lambda found: found[0]),
]
_PATTERNS = [(re.compile(pattern, re.I), kind, value) for pattern, kind, value in _VOCABULARY]

_MARKS = re.compile("[①-⒛¹²³⁰-⁹\u200b\ufeff]")  # NFKC would turn most of these into digits.
_TIDYING = [
    (re.compile(pattern, re.I), replacement)
    for pattern, replacement in [
        (r"[\s|│]+", " "),
        (r"^[-=─: ]{3,}$", ""),  # A rule between rows.
        (r"^ ?(?:- (?=\D))?(?:\([0-9イロハニホ]\)|[0-9]\.(?= \D)|[イロハニホ] )?", ""),
        (r"(?:[※*]|\(?注)[0-9](?![0-9.,円ak])\)?", " "),  # A footnote's mark.
        ("〜", "~"),
        (rf"([0-9]|kwh|時) ?{_DASH} ?(?=[0-9]+ ?kwh|{_TIME})", r"\1~"),
        (rf"(?<![^ ]){_DASH}(?![^ ])", "∅"),
        (r"(?<![0-9]) | (?![0-9])", ""),  # PDFs put spaces anywhere. They only part two numbers.
        ("キロワット(?:時|アワー)", "kWh"),
        ("キロボルトアンペア", "kVA"),
        ("キロワット", "kW"),
        ("(?<=[0-9])アンペア", "A"),
    ]
]


def tidied(line: str) -> str:
    text = unicodedata.normalize("NFKC", _MARKS.sub(" ", line))
    for pattern, replacement in _TIDYING:
        text = pattern.sub(replacement, text)
    return text


def unwrapped(lines: list[str]) -> list[str]:
    """Tidy the lines, and move a label down where a PDF broke one of its words in two."""
    tidy = [tidied(line) for line in lines]
    for number in range(1, len(lines)):
        above, below = (_kinds(text) for text in tidy[number - 1 : number + 1])
        parts_numbers = tidy[number - 1][-1:].isdigit() and tidy[number][:1].isdigit()
        if Kind.UNKNOWN in above | below and Kind.PRICE not in above and not parts_numbers:
            joined = tidied(lines[number - 1] + lines[number])
            if tidy[number - 1] and Kind.UNKNOWN not in _kinds(joined):
                tidy[number - 1 : number + 1] = "", joined
    return tidy


def _kinds(text: str) -> set[Kind]:
    return {word.kind for word in words_of(text, 0)}


def words_of(text: str, line: int) -> list[Word]:
    """Split a tidied line. A run of unknown characters is one word."""
    words: list[Word] = []
    unknown_from, unknown_to = 0, -1
    for found, kind, value in _matches(text):
        if kind is Kind.UNKNOWN:
            if words and words[-1].kind is kind and found.start() - unknown_to <= 2:
                words.pop()
            else:
                unknown_from = found.start()
            unknown_to = found.end()
            value = text[unknown_from:unknown_to]
        # 夏季（7月～9月） names one season, not two.
        if kind and not (kind is Kind.SEASON and Word(kind, value, line) in words[-1:]):
            words.append(Word(kind, value, line))
    return words


def _matches(text: str) -> Iterator[tuple[re.Match[str], Kind | None, object]]:
    position = 0
    while position < len(text):
        for pattern, kind, value in _PATTERNS:
            if found := pattern.match(text, position):
                yield found, kind, value(found)
                position = found.end()
                break
