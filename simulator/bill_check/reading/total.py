"""What the bill asks for electricity, among all its amounts of yen."""

import re
from collections.abc import Sequence

from simulator.bill_check.reading.figures import Figure, Section, best
from simulator.bill_check.reading.tokens import OTHER_PERIOD, Kind

_BILLED = re.compile(r"請求(?:予定|合計|総)?(?:金額|額|料金)|請求(?:合計|\W*$)")
_PAID = re.compile(r"(?:支払い?|振替|引き?落と?し?|領収|利用)(?:予定|合計|総)?(?:金額|額|料金)")
_ELECTRIC = re.compile(
    r"(?:電気|でんき)\W?の?(?:ご?(?:利用|使用))?(?:料金|代|[合小]計|分?ご?請求)|(?:料金|額)\(電気"
    r"|^\W*電気分?\W*$"
)
_SUM = re.compile(r"^\W*(?:[当今]月分?の?|税込|料金)*(?:[合総]計|総額|料金\W*$)")
_SUBTOTAL = re.compile(r"^\W*(?:小?計|金額)\W*$")
_REMARK_ON_TAX = re.compile(r"\([^()]{0,12}(?:税込|含|うち|内)[^()]{0,12}\)|税込み?")
_GAS = re.compile(r"(?<![京阪邦道部])ガス")
# The state's subsidy is named for electricity and gas, even on a bill for electricity alone.
_A_REDUCTION = re.compile("割|セット|値引|支援|軽減|緩和|補助")
_NEVER = re.compile(
    r"税|うち|内訳|賦課金|燃料|調整|単価|基本料金|量料金|最低|ポイント|手数料|利息|繰越"
    r"|売電|買取|購入|受給|振込|平均|年間|累計|予測|見込|目安|差額|比|場合|託送|未[払納収]"
)
_NOT_ELECTRICITY = re.compile(
    r"ポイント(?:利用|充当|値引)|利用ポイント|手数料|利息|繰越|通信|携帯|水道|ネット|電話|テレビ"
)
_NOT_A_SUM = re.compile(r"/|[おご]?[得ト]ク?|安く|高く|相当|引き|割引|以上|分の|増|減")


def total_of(figures: Sequence[Figure]) -> int | None:
    amounts = [
        (figure, _REMARK_ON_TAX.sub("", figure.label), yen)
        for figure in figures
        if (yen := _whole_yen(figure)) is not None
    ]
    has_gas = any(each.value.kind is Kind.GAS for each in figures) or any(
        yen and _GAS.search(label) and not _A_REDUCTION.search(label) for _, label, yen in amounts
    )
    has_extras = any(
        each.value.kind is Kind.YEN and _NOT_ELECTRICITY.search(each.label) for each in figures
    )
    sums = [each for each in amounts if _may_be_total(*each[:2], has_gas=has_gas)]
    largest = max((yen for _figure, _label, yen in sums), default=0)
    of_gas = {label for figure, label, _yen in sums if figure.section is Section.GAS}
    ranked = []
    for figure, label, yen in sums:
        is_electric = _ELECTRIC.search(label) and not _GAS.search(label)
        is_final = _BILLED.search(label) or re.search("[合総]計", label)
        if is_electric and (has_gas or has_extras):
            rank = 0 if is_final else 1
        elif has_gas:
            # A total under the heading 電気 may still be that of the whole bill.
            is_part = yen < largest or (label in of_gas and len(sums) == 2)
            if figure.section is not Section.ELECTRICITY or not is_part or _GAS.search(label):
                continue
            rank = 2
        elif _BILLED.search(label):
            rank = 2
        elif _PAID.search(label):
            rank = 6 if "領収" in label else 3
        elif is_final:
            rank = 4
        elif _SUBTOTAL.search(label):
            continue
        else:
            rank = 5
        ranked.append((rank + 10 * figure.in_doubt, yen))
    if ranked or has_gas:
        return best(ranked)
    # An app shows the month's amount in large type, with no label.
    is_alone = sum(each.value.kind is Kind.YEN for each in figures) == len(amounts) == 1
    has_use = any(each.value.kind is Kind.KWH for each in figures)
    return amounts[0][2] if is_alone and has_use and not amounts[0][1] else None


def _may_be_total(figure: Figure, label: str, *, has_gas: bool) -> bool:
    if has_gas and _ELECTRIC.search(label):
        label = label.replace("うち", "").replace("内訳", "")
    if _NEVER.search(label) or _A_REDUCTION.search(label) or OTHER_PERIOD.search(label):
        return False
    if figure.section is Section.SOLD:
        return bool(_BILLED.search(label))
    return any(each.search(label) for each in (_BILLED, _PAID, _ELECTRIC, _SUM, _SUBTOTAL))


def _whole_yen(figure: Figure) -> int | None:
    value = figure.value
    has_no_unit = value.kind is Kind.NUMBER and re.search("[額金代円]", figure.label)
    if not (value.kind is Kind.YEN or has_no_unit) or value.unit.endswith("銭"):
        return None
    if value.is_fragment or re.search(r"[▲△]|-$", value.before) or _NOT_A_SUM.match(value.after):
        return None
    # A total has no decimals, so the point in 10.259円 is a comma that a camera misread.
    yen = value.number * 1000 if value.number.as_tuple().exponent == -3 else value.number
    return int(yen) if yen == int(yen) else None
