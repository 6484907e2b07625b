"""The size of the contract, in amperes, kVA or kW."""

import re
from collections.abc import Sequence

from billing.engine.contract import HALF_KW, STANDARD_AMPERES, Contract, Unit
from simulator.bill_check.reading.figures import Figure, Section, best
from simulator.bill_check.reading.tokens import OTHER_PERIOD, Kind

_UNITS = {"a": Unit.AMPERES, "kva": Unit.KVA, "kw": Unit.KW}
_UNIT_IN_LABEL = {"kva": "kva", "kw": r"kw(?!h)|契約電力", "a": r"\(a\)|電流|アンペア"}
_NEVER = re.compile(r"最大|需要|発電|出力|太陽光|受給|設備|計器|機器|通電|蓄熱|変更前|場合|^\?$")
_A_LIMIT = re.compile(r"以[上下]|未満|まで|あたり|当た?り|につき|~|の場合|に変更|にすると")
_LARGEST = 99


def contract_of(figures: Sequence[Figure]) -> Contract | None:
    ranked = []
    for figure in figures:
        label, value = figure.label, figure.value
        if _NEVER.search(label) or OTHER_PERIOD.search(label) or _A_LIMIT.match(value.after):
            continue
        if figure.section is Section.SOLD or "~" in value.before:
            continue
        if contract := _contract(figure):
            ranked.append((0 if re.search("契約|アンペア|容量", label) else 1, contract))
    return best(ranked)


def _contract(figure: Figure) -> Contract | None:
    symbol, size = figure.value.unit, figure.value.number
    if figure.value.kind is Kind.NUMBER:
        named = (unit for unit, words in _UNIT_IN_LABEL.items() if re.search(words, figure.label))
        symbol = next(named, "")
    unit = _UNITS.get(symbol)
    if unit is Unit.AMPERES:
        is_usual = size in (5, *STANDARD_AMPERES)
    else:
        is_usual = size == HALF_KW if size < 1 and unit is Unit.KW else 1 <= size <= _LARGEST
    if unit is None or not is_usual:
        return None
    return Contract.of(unit, size) if size == int(size) else Contract(unit, size)
