"""The month's kWh, in all and by time band."""

import re
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from billing.engine.charges.bands import Banded
from billing.engine.periods import Month
from billing.engine.plans import Plan
from simulator.bill_check.reading.figures import Figure, Section, best
from simulator.bill_check.reading.tokens import Kind

_USE = re.compile(r"[使利]用電?[力気]?量|(?:電力|電気|消費)量|買電")
_SUM = re.compile(r"[合総]計|総使用|全日|^\W*計\W*$")
_BARE = re.compile(r"\W*(?:[当今]月分?|今回|差引)\W*")
_NEVER = re.compile(
    r"売電|購入|受給|発電|買取|余剰|自家消費|平均|あたり|当た?り|比|差(?!引)|増減|予[測想]|見込|目[標安]"
    r"|累計|年間|段|最大|最初|まで|超|指示|指針|co2|賦課金|燃料|節電|削減|取替|(?<![京阪邦道部])ガス"
)
_A_LIMIT = re.compile(
    r"まで|迄|超|を[超こ]|以[上下内]|未満|~|-\d|あたり|当た?り|につき|/日|増|減|多|少"
)
# The words are the parts of the names that the catalogue gives to bands.
_BAND_PARTS = {
    "day": "昼|デイ",
    "night": "夜|ナイト",
    "living": "リビング",
    "home": "ホーム",
    "family": "ファミリー",
    "morning evening": "朝[晩夕]",
    "weekend": "ウ[ィイ]ークエンド|週末",
    "holiday": "休日|ホリデー|土日",
    "weekday": "平日",
    "summer": "夏",
    "winter": "冬",
    "spring autumn": "春・?秋",
    "other": "その?他季",
}
_PLAN_NAMES = re.compile(
    r"夜トク|ナイト・?セレクト|ナイトホリデー|くつろぎナイト|タイム\W?プラン|ホームページ"
)
_Bands = dict[frozenset[str], Decimal]


def use_of(
    figures: Sequence[Figure], plan: Plan | None, month: Month | None
) -> tuple[Decimal | None, dict[str, Decimal] | None]:
    """Return the kWh, and those of the plan's bands if they are all there and add up."""
    amounts = [each for each in figures if _may_be_use(each)]
    ranked = [
        (rank + 10 * each.in_doubt, each.value.number)
        for each in amounts
        if not _parts(each.label) and (rank := _rank(each.label)) is not None
    ]
    stated = _stated_bands(amounts)
    bands = _named(stated, plan, month) if plan and plan.by_time_of_day else None
    added = sum(stated.values(), Decimal(0))
    if ranked:
        kwh = best(ranked)
        # Each band is rounded by itself, so they may miss the total slightly.
        return kwh, bands if kwh is not None and abs(kwh - added) < len(stated) else None
    if bands or (len(stated) > 1 and not (plan and _lacks_bands(stated, plan, month))):
        return added, bands
    # An app shows the month's use in large type, with no label.
    is_alone = sum(each.value.kind is Kind.KWH for each in figures) == len(amounts) == 1
    return amounts[0].value.number if is_alone and not amounts[0].label else None, None


def _may_be_use(figure: Figure) -> bool:
    value, label = figure.value, figure.label
    has_no_unit = value.kind is Kind.NUMBER and re.search("量|kwh", label) and "料金" not in label
    if not (value.kind is Kind.KWH or has_no_unit) or value.is_fragment:
        return False
    if has_no_unit and figure.section is Section.GAS:
        return False
    if figure.section is Section.SOLD and not re.search("使用|買電", label):
        return False
    return not (
        _NEVER.search(label)
        or figure.is_of_another_period
        or _A_LIMIT.match(value.after)
        or re.search(r"[▲△+~]|-$", value.before)
        or re.fullmatch(r"\d\.\d{3}\D*", value.text)  # The point may be a misread comma.
    )


def _rank(label: str) -> int | None:
    if "料金" in label.replace("電気料金", ""):
        return None
    if "買電" in label:  # A home with solar panels pays for what it bought, not what it used.
        return 0
    if _USE.search(label):
        return 1 if _SUM.search(label) else 2 if "用" in label else 3
    return 4 if _SUM.search(label) or _BARE.fullmatch(label) else None


def _parts(label: str) -> frozenset[str]:
    label = _PLAN_NAMES.sub("", label)
    found = (parts for parts, words in _BAND_PARTS.items() if re.search(words, label))
    return frozenset(" ".join(found).split())


def _stated_bands(amounts: Sequence[Figure]) -> _Bands:
    ranked = defaultdict(list)
    for figure in amounts:
        if (parts := _parts(figure.label)) and not figure.in_doubt:
            ranked[parts].append((int("料金" in figure.label), figure.value.number))
    found = {parts: best(each) for parts, each in ranked.items()}
    settled = {parts: kwh for parts, kwh in found.items() if kwh is not None}
    if len(settled) < len(found):
        return {}
    # 昼間 beside 昼間(夏季) is the same use, said twice.
    return {parts: kwh for parts, kwh in settled.items() if not any(parts < p for p in settled)}


def _in_season(plan: Plan, month: Month | None) -> list[set[str]]:
    """Return the bands of the bill's month, and those of the month before, which it may span."""
    energy = (plan.nearest_version(month) if month else plan.versions[-1]).tariff.energy
    if not isinstance(energy, Banded):
        return []
    numbers = (month.number, month.plus(-1).number) if month else range(1, 13)
    return [{band.name for band in energy.bands if number in band.months} for number in numbers]


def _lacks_bands(stated: _Bands, plan: Plan, month: Month | None) -> bool:
    return len(stated) < min(map(len, _in_season(plan, month)), default=0)


def _named(stated: _Bands, plan: Plan, month: Month | None) -> dict[str, Decimal] | None:
    seasons = _in_season(plan, month)
    names = set().union(*seasons)
    bands: dict[str, Decimal] = {}
    for parts, kwh in stated.items():
        fitting = [name for name in names if parts <= set(name.split("-"))] or [
            name for name in names if set(name.split("-")) <= parts - {"day"} or parts > {name}
        ]
        if len(fitting) == 1 and fitting[0] not in bands:
            bands[fitting[0]] = kwh
        elif kwh:
            return None
    if not any(season <= bands.keys() for season in seasons):
        return None
    # A bill leaves out the season that its days did not reach.
    return dict.fromkeys(sorted(names) if month else (), Decimal(0)) | bands
