"""The vocabulary of headings: which mean bought, sold, generated, the whole use or a battery."""

import re
from typing import NamedTuple

from billing.parsing.budget import paid_once, spend
from billing.parsing.tables import heading
from billing.parsing.typed import normalise
from simulator.usage.meter.columns import Role


def _either(japanese: str, english: str) -> re.Pattern[str]:
    """Japanese is found anywhere in a heading, and English only as whole words."""
    return re.compile(f"{japanese}|(?<![a-z])(?:{english})(?![a-z])")


_AMOUNT = "(?:電力量?|量)?"
# The first that fits decides, so that 太陽光売電 is sold and 燃料電池発電 is not solar.
_ROLES = {
    Role.OTHER_SOURCE: _either(
        "燃料電池|エネファーム|外部発電|充放電|(?:ev|v2h) ?放電",
        "fuel ?cell|(?:ev|v2h) discharged?",
    ),
    Role.DISCHARGED: _either("(?:蓄電池)?放電", "(?:battery )?discharg(?:ed?|ing)|battery out"),
    Role.CHARGED: _either("(?:蓄電池)?充電", "battery (?:in|charg(?:ed?|ing))|charged|charging"),
    Role.SOLD: _either(
        f"(?:主幹)?(?:売電|売り|売った|売却|買取|余剰|逆潮流?|逆方向){_AMOUNT}",
        "(?:grid ?)?export(?:s|ed)?|grid (?:return|out)|to grid|feed ?in|sold|sell|sales?|reverse",
    ),
    Role.BOUGHT: _either(
        f"(?:主幹)?(?:買電|買い|買った|購入|受電|順潮流?|[正順]方向){_AMOUNT}"
        f"|^系統{_AMOUNT}(?= |$)",
        "(?:grid ?)?import(?:s|ed)?|grid (?:consumption|usage|use|in)|from grid|bought|buy"
        "|purchased?|normal direction|forward|cumulative normal|^grid(?=(?: energy)?(?: k?wh)?$)",
    ),
    Role.GENERATED: _either(
        f"(?:太陽光)?(?:発電|創電){_AMOUNT}|太陽光|ソーラー",
        "(?:solar )?(?:generat(?:ion|ed)|produc(?:tion|ed))|solar|sunlight|pv|gen|yield",
    ),
}
_BATTERY = _either("蓄電池?", "battery")
_CAR = _either("電気自動車", "ev|v2h|car")
_CONSUMED = re.compile("消費|使用|consum|usage")
_USE = re.compile(
    r"(?:電気|電力|家庭|宅内|家全体)?の?ご?総?(?:使用|消費|利用)(?:電力)?量(?:k?wh)?|電力量(?:k?wh)?|[km]?wh|value|総?消費"
    r"|(?:calculated)?(?:total|house|home)?(?:energy|electricity)?"
    r"(?:usage|use|used|consumption|consumed|energy|load)(?:[km]?wh)?"
)
_PERHAPS_USE = re.compile(
    r"使用量|消費量|電力量|(?:使用|消費|積算)電力量?|30分値|指示[数値]|指針|検針値|積算値"
    r"|k?wh(?![a-z])"
    r"|usage|consum(?:ption|ed)?|\bused\b(?! (?:day|date|month|time|at))|meter reading"
    r"|cumulative(?: energy|$)|^メーターの?値?$"
    r"|^(?:電気|電力|値|実績値?|electricity|quantity|reading)$"
)
_VAGUE = re.compile(r"電力量?(?:k?wh)?|[km]?wh|value|energy|値|実績値?|quantity|reading|30分値")
_NOT_ENERGY = re.compile(
    r"前年|昨年|去年|前月|先月|前日|前回|平均|予[測定想]|計画|見込|目標|料金|額|単価|円|¥|電気代|収入|収支"
    r"|ガス|水道|水使用|湯量|m3|co2|率|%|残量|日射|自家消費|売買|瞬時|気温|温度|湿度"
    r"|previous|last|before|average|forecast|cost|price|yen|jpy|gas|water|compensation|revenue"
    r"|temperature|humidity"
    r"|\b(?:soc|self|net|device|ratio|irradiance|radiation|instant(?:aneous)?|status|flag)\b"
    r"|calculated(?! (?:total )?consumption)|(?<!battery )\bcharges?\b|\b(?:at|date|id)$"
)
_DIAL = re.compile(r"指[示針]|検針値|lifetime|meter reading")
_RUNNING = re.compile(
    rf"{_DIAL.pattern}|累[計積]|積算|(?<!スマート)メーター(?!.*使用)|cumul[a-z]*|running"
)
_WHOLE = re.compile("消費|使用電力|総|consum|load|^used?$|total|house|home")
_UTILITY = re.compile(
    r"(?P<electricity>電気|電力|でんき|elec(?:tric(?:ity)?)?|power)"
    r"|(?P<other>(?:都市|lp)?ガス|水道|(?:(?:city|natural)[ _]?)?gas|water)"
)
_NET = re.compile(r"売買|買電.*売電|売電.*買電|\bnet\b")
_POWER = re.compile(r"(?<![a-z])k?w(?![a-z]| h)")
_FILLER = _either(
    "電力量?|電気|計測|実績|[量値の]", "[km]?wh|energy|electricity|power|value|readings?"
)
_ASIDE = re.compile(r"\([^()]*(?:含|除|込|incl|excl)[^()]*\)")
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])(?!W[Hh]?\b)|[\s_\-.:/・*※()\[\]【】]+")
_LONG_VOWEL = re.compile("(?<=[ァ-ヶ])-")  # `normalise` takes it for a dash.
_UNIT_JOINED = re.compile(r"(?<=[a-z])(?=kwh)")


class Meaning(NamedTuple):
    role: Role
    word: str  # This is what the vocabulary matched, so it holds nothing personal.
    rest: str  # This is what else the heading says, such as a time band.
    is_sure: bool  # It is false for a use that may be one circuit's, such as HP消費電力量.
    is_running: bool
    is_power: bool
    is_dial: bool  # Unlike 積算, the heading can only mean a running total.

    @property
    def says_use(self) -> bool:
        return _CONSUMED.search(self.word) is not None

    @property
    def is_vague(self) -> bool:
        """Whether the heading, like kWh or value, does not say what was measured."""
        return _VAGUE.fullmatch(self.word) is not None

    @property
    def doubt(self) -> tuple[bool, ...]:
        """Of a role's columns, those with the least are read."""
        return self.is_running, not self.is_sure, self.is_power


def _words(cell: str) -> str:
    written = _ASIDE.sub("", _LONG_VOWEL.sub("ー", normalise(cell[:80])[:80]))
    spend(4 + len(written) * 0.2)
    return _UNIT_JOINED.sub(" ", _WORD_BREAK.sub(" ", written).lower()).strip()


def is_not_energy(cell: str) -> bool:
    """Whether the heading names something else, such as a cost, gas or last year's use."""
    return _NOT_ENERGY.search(_words(cell)) is not None


def utility_of(cell: str) -> str | None:
    """Return "electricity" or "other" if the cell is just the name of a utility."""
    found = _UTILITY.fullmatch(cell.lower()) if len(cell) < 20 else None
    return found.lastgroup if found else None


def is_whole_use(word: str) -> bool:
    """Whether a word for use, as monitors mean it, includes the home's own power."""
    return _WHOLE.search(word) is not None


def is_net(cell: str) -> bool:
    """Whether the heading names the power bought and sold as one figure."""
    text = _words(cell)
    return _NET.search(text) is not None and not _NOT_ENERGY.search(_NET.sub("", text))


@paid_once
def meaning_of(cell: str) -> Meaning | None:
    """Return what a heading measures, or None if it is not electrical energy."""
    text = _words(cell)
    spend(8 + len(text) * 0.6)
    if _NOT_ENERGY.search(text):
        return None
    role, word, is_sure = _role(text, heading(cell))
    if not word:
        return None
    rest = _FILLER.sub("", _RUNNING.sub("", text.replace(word, "", 1))).replace(" ", "")
    is_running, is_power, is_dial = (bool(each.search(text)) for each in (_RUNNING, _POWER, _DIAL))
    return Meaning(role, word, rest, is_sure, is_running, is_power, is_dial)


def _role(text: str, bare: str) -> tuple[Role, str, bool]:
    """Return the role, the word that tells it ("" if none does), and whether it is sure."""
    found = {role: match[0] for role, words in _ROLES.items() if (match := words.search(text))}
    role = next(iter(found), None)
    if role not in (Role.CHARGED, Role.DISCHARGED) and (battery := _BATTERY.search(text)):
        return Role.OTHER_SOURCE, battery[0], True
    is_both = Role.SOLD in found and Role.BOUGHT in found
    is_a_load = role is Role.CHARGED and _CAR.search(text)
    is_own_use = role is Role.GENERATED and _CONSUMED.search(text)
    if is_both or is_a_load or is_own_use:
        return Role.USED, "", False
    if role:
        return role, found[role], True
    plain = _RUNNING.sub("", text)
    if _VAGUE.fullmatch(bare) and _CONSUMED.search(text):  # 電力量(消費)
        bare = _FILLER.sub("", plain).replace(" ", "")
    elif _RUNNING.search(text) and _CONSUMED.search(text):  # 積算消費量
        bare = heading(plain)
    if _USE.fullmatch(bare):
        return Role.USED, text if text.replace(" ", "") == bare else bare, True
    perhaps = _PERHAPS_USE.search(text)
    return Role.USED, perhaps[0] if perhaps else "", False
