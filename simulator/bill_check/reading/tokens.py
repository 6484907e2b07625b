"""Cuts a line of tidied text into labels and values."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto


class Kind(Enum):
    """What a value is, or what a label expects."""

    KWH = auto()
    YEN = auto()
    SIZE = auto()
    GAS = auto()
    NUMBER = auto()  # It has no unit.
    MONTH = auto()
    DATE = auto()
    YEAR = auto()
    OTHER = auto()
    ANY = auto()  # A label such as 前年同月 or 合計 may stand over kWh or over yen.
    WORDS = auto()  # These are not known as the label of a number.


@dataclass(frozen=True)
class Label:
    kind: Kind
    text: str
    line: int


@dataclass(frozen=True, eq=False)
class Value:
    kind: Kind
    text: str
    line: int
    before: str  # These are the few characters on either side.
    after: str
    number: Decimal = Decimal(0)
    unit: str = ""
    year: int | None = None
    month: int | None = None

    @property
    def is_fragment(self) -> bool:
        """Whether it is the end of a number that a camera misread, as in 2B7kWh."""
        return bool(re.search(r"(?:\d[b-z]|[^a-z][oli]|[\doli],)$", self.before))


OTHER_PERIOD = re.compile(r"[前昨去翌来]年|[前先翌来]々?月|[前次]々?回|過去")
THIS_PERIOD = re.compile(r"[当今]月|今回")
BAND_WORDS = (
    "昼間?|夜間?|デイ|ナイト|リビング|ホーム|ファミリー|朝[晩夕]|ウィークエンド|ホリデー|休日|平日"
    "|夏季|その他季|夏冬|春秋"
)

_ERA = r"(?:令和|平成|(?<![a-z])[rh]\.?)(?:\d{1,2}|元)"
_VALUE = re.compile(
    rf"""(?<!\d)(?<!\d\.)(?:
      (?P<year>{_ERA}|20\d\d|\d\d?(?=年\d\d?月))
        (?:(?:年度?|[/.-])(?P<month>\d\d?)(?![\d,])
           (?:(?P<day>月\d\d?日|[/.-]\d\d?(?![\d-]))|月[分度]?|(?![.円k]|-\d)分?)
         |年(?![度間]))
    | (?P<only_month>\d\d?)月(?:(?P<only_day>\d\d?日)|[分度])?
    | (?P<other>\d{{1,22}}(?:[-/:][\d*]{{1,22}}){{1,8}}|[\d.]{{1,6}}(?:%|日間|日(?![あ当平])))
    | (?P<sign>¥)?(?P<number>(?:[1-9]\d{{0,2}}(?:,\d{{3}}){{1,2}}|\d{{1,9}})(?:\.\d{{1,4}})?)
        (?!\d|[.,]\d)
        (?:(?P<unit>kwh|kva|kw|a(?![a-z棟号])|m3|円(?:\d\d?銭)?)|(?(sign)|(?![^\s()])))
    )""",
    re.X | re.A,
)
_UNITS = {"kwh": Kind.KWH, "kva": Kind.SIZE, "kw": Kind.SIZE, "a": Kind.SIZE, "m3": Kind.GAS}
_FIRST_YEARS = {"令": 2018, "r": 2018, "平": 1988, "h": 1988}
# A Japanese label ends with what it is about. The first of these that fits decides.
_ENDINGS = [
    (kind, re.compile(f"(?:{ending})$"))
    for kind, ending in (
        (Kind.SIZE, "容量|電流|(?:契約|需要|最大)電力|アンペア数?|契約|出力"),
        (Kind.KWH, "量(?:合?計)?"),
        (Kind.YEN, "[額金料費税代]等?(?:[合小総]?計)?|割引?|値引き?|単価|利息|請求合計|調整"),
        (Kind.NUMBER, "指示数|指針|[率比]|日数|番号|ポイント|差引"),
        (Kind.ANY, f"[合小総]計|^計|(?:{BAND_WORDS})(?:時間帯?|タイム)?|売電|買電"),
        (Kind.WORDS, "[日様名先]|期[間限]|種別|プラン|メニュー|場所|住所|会社|お知らせ|年月|。"),
    )
]
_ASIDE = re.compile(r"\([^()]{0,30}\)?")
_MARKS = " :=()[]【】<>〈〉《》「」■□●○◆◇★☆※*・…._~-▲△+/"
_LONGEST_LABEL = 60


def is_period(text: str) -> bool:
    return bool(OTHER_PERIOD.search(text) or THIS_PERIOD.search(text))


def tokens_of(text: str, line: int) -> list[Label | Value]:
    tokens: list[Label | Value] = []
    end = 0
    for match in _VALUE.finditer(text):
        tokens += _labels(text[end : match.start()], line)
        tokens.append(_value(match, line))
        end = match.end()
    return [*tokens, *_labels(text[end:], line)]


def _value(match: re.Match[str], line: int) -> Value:
    start, end = match.span()
    before, after = match.string[max(start - 2, 0) : start], match.string[end : end + 8].lstrip()
    place = match[0], line, before, after
    if match["number"]:
        unit, digits = match["unit"] or match["sign"] or "", match["number"].replace(",", "")
        kind = _UNITS.get(unit, Kind.YEN if unit else Kind.NUMBER)
        return Value(kind, *place, number=Decimal(digits), unit=unit)
    month = int(match["month"] or match["only_month"] or 0)
    year = _year(match["year"]) if match["year"] else None
    if year and not match["month"]:
        return Value(Kind.YEAR, *place, year=year)
    if not 1 <= month <= 12:
        return Value(Kind.OTHER, *place)
    kind = Kind.DATE if match["day"] or match["only_day"] else Kind.MONTH
    return Value(kind, *place, year=year, month=month)


def _year(text: str) -> int:
    number = int(re.sub(r"\D", "", text) or 1)
    if text[0] in _FIRST_YEARS:
        return _FIRST_YEARS[text[0]] + number
    # Slips print the year of Reiwa without its name, and web pages drop the century.
    return number + (2018 if number < 20 else 2000 if number < 100 else 0)


def _labels(text: str, line: int) -> Iterator[Label]:
    """A space ends a label only after a word that labels end with, since it may split a word."""
    label, pieces = "", text.replace("。", "。 ").split()
    for piece, following in zip(pieces, [*pieces[1:], ""], strict=False):
        label = (label + piece)[-_LONGEST_LABEL:]
        goes_on = re.fullmatch(r"[額金量]|kwh|円|\(.*", following)
        kind = _kind(label)
        if not following or (kind and not goes_on):
            if label.strip(_MARKS + "は"):
                yield Label(kind or Kind.WORDS, label, line)
            label = ""


def _kind(label: str) -> Kind | None:
    if unit := re.search(r"(?<=[^\d/])(kwh|円|kva|kw|(?<=\()a)\)?:?$", label):
        return _UNITS.get(unit[1], Kind.YEN)
    head = _ASIDE.sub("", label).strip(_MARKS) or label.strip(_MARKS)
    head = head.removesuffix("は").removesuffix("税込")
    for kind, ending in _ENDINGS:
        if ending.search(head):
            return kind
    return Kind.ANY if len(head) <= 10 and is_period(head) else None
