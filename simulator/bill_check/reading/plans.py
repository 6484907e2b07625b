"""The plan, by its name in the price book and the retailer that the bill names."""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import NamedTuple

from billing.engine.areas import Area
from billing.engine.contract import Contract
from billing.engine.errors import InputError
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from simulator.bill_check.reading.companies import ANY_REGION, Companies
from simulator.bill_check.reading.spelling import folded, squeezed

_LABEL = re.compile(r"契約種別|(?:契約|料金|利用|加入)の?(?:プラン|メニュー)|プラン名|メニュー名")
_ADVERTISING = re.compile(
    r"おすすめ|オススメ|お勧め|比べ|比較|場合|なら(?!び)|変更前|旧プラン|切り?替え|いかが|ませんか|申し?込"
)
# Many retailers have a plan of such a name, so it means nothing without the retailer's.
_COMMON_NAME = re.compile(
    r"従量電灯|低圧電力|深夜電力|時間帯別|動力|基本プラン|オル電化|.プラン.?$|プラン.$"
)
_GAP = rf"[ ・。、.\-ー()\[\]〔〕【】「」]{{0,3}}(?:(?:{ANY_REGION})[ )]?)?"
_SPELLINGS = {"1": "[1i]", "2": "(?:2|ii)", "ト": "[ト卜]", "ニ": "[ニ二]", "力": "[力カ]"}
_BRACKETED = re.compile(r"[(〔][^()〔〕]*[)〕]")
_NEARBY = 40


class NamedPlan(NamedTuple):
    plan: Plan | None
    is_unlisted: bool  # The bill names a plan, and nothing in the price book is called so.


class _Mention(NamedTuple):
    start: int
    end: int
    is_whole: bool
    plan: Plan


def plan_of(
    book: PriceBook,
    text: str,
    companies: Companies,
    areas: Collection[Area],
    contract: Contract | None,
) -> NamedPlan:
    retailers = {name for name in {p.retailer for p in book.plans.values()} if companies.has(name)}
    is_anyones = not retailers and not companies.has_a_supplier
    plans = [
        plan
        for plan in book.plans.values()
        if (is_anyones or plan.retailer in retailers) and (not areas or plan.area in areas)
    ]
    mentions = _longest([each for each in _mentions(plans, text) if _is_statement(text, each)])
    labelled = [each for each in mentions if _LABEL.search(_lead(text, each))]
    mentions = labelled or mentions
    found = {each.plan for each in mentions}
    if len(found) > 1 and len({each.end for each in mentions}) == 1:
        found = {each.plan for each in mentions if each.is_whole} or found
    if len(found) > 1 and contract:
        found = {plan for plan in found if _offers(plan, contract)} or found
    if len(found) > 1:
        found = {plan for plan in found if not plan.withdrawn}
    plan = found.pop() if len(found) == 1 else None
    if plan and is_anyones and _COMMON_NAME.match(squeezed(folded(plan.name.ja))):
        plan = None
    return NamedPlan(plan, not mentions and bool(_LABEL.search(text.replace(" ", ""))))


def _mentions(plans: list[Plan], text: str) -> Iterator[_Mention]:
    spans: dict[str, list[tuple[int, int]]] = {}
    for plan in plans:
        for number, name in enumerate(_names(plan.name.ja)):
            if name not in spans:
                spans[name] = [match.span() for match in _pattern(name).finditer(text)][:20]
            yield from (_Mention(start, end, not number, plan) for start, end in spans[name])


def _names(name: str) -> list[str]:
    """Return a plan's whole name, and then the shorter ones that bills print."""
    whole = re.sub(r"(?<=プラン)ii?", lambda numeral: str(len(numeral[0])), folded(name))
    plain = _BRACKETED.sub("", whole)
    shorter = [plain, plain.removesuffix("プラン"), plain.removeprefix("でんき")]
    shorter += [plain.rpartition(" ")[2], re.sub(r"(?<=basic|green) mプラン", "", plain)]
    if not _COMMON_NAME.match(whole):
        shorter.append(whole.replace("プラン", ""))
    names = [squeezed(whole), *(squeezed(n) for n in shorter if len(squeezed(n)) >= 4)]
    return [each for each in dict.fromkeys(names) if re.search(r"\D", each)]


@lru_cache(maxsize=1024)
def _pattern(name: str) -> re.Pattern[str]:
    """Match a name however it is spaced, but not within a longer one like 従量電灯Bプラス."""
    letters = _GAP.join(_SPELLINGS.get(letter, re.escape(letter)) for letter in name)
    before = "(?<![a-z超])" if name[0].isascii() else "(?<!新)(?<![節時]別)"
    after = r"(?!\d)" if name[-1].isdecimal() else ""
    return re.compile(rf"{before}{letters}{after}(?![a-z+]|[ -][a-z](?![a-z])| ?プラス|\)?相当)")


def _lead(text: str, mention: _Mention) -> str:
    """Return the text before a name: on its line, or the line above if it starts one."""
    before = text[max(mention.start - _NEARBY, 0) : mention.start].rstrip()
    return before.rpartition("\n")[2].replace(" ", "")


def _is_statement(text: str, mention: _Mention) -> bool:
    before = text[max(mention.start - _NEARBY, 0) : mention.start].rpartition("\n")[2]
    after = text[mention.end : mention.end + _NEARBY].partition("\n")[0]
    if _LABEL.search(before[-12:]):
        after = after[:4]  # What follows a labelled name may be another column's text.
    return not _ADVERTISING.search(before.rpartition("。")[2] + after.partition("。")[0])


def _longest(mentions: list[_Mention]) -> list[_Mention]:
    spans = {(each.start, each.end) for each in mentions}
    inner = {(a, b) for a, b in spans for c, d in spans if c <= a and b <= d and b - a < d - c}
    return [each for each in mentions if (each.start, each.end) not in inner]


def _offers(plan: Plan, contract: Contract) -> bool:
    """Some plans share a name, and differ only in the sizes that they are for."""
    try:
        plan.check_contract(contract)
        if basic := plan.versions[-1].tariff.basic:
            basic.price(contract)
    except InputError:
        return False
    return True
