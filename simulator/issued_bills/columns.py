"""What each heading in a table of bills means."""

import re
from collections.abc import Collection, Sequence

from django.utils import translation

from billing.engine.charges.bands import band_name
from billing.engine.price_book import PriceBook
from billing.engine.text import Name
from billing.parsing import typed
from billing.parsing.tables import heading
from billing.wording import say

BAND, OPTION = "kwh_", "option_"
# Where a table has two headings for one thing, the one that comes first here is read.
_ALIASES = {
    "plan": "プラン|プラン名|料金プラン|料金プラン名|契約プラン|ご契約プラン"
    "|料金メニュー|メニュー名|契約種別|ご契約種別|plan name",
    "slug": "プランコード|プランID|識別子|plan code|plan id",
    "retailer": "小売電気事業者|電力会社",
    "area": "エリア|供給エリア",
    "month": "請求年月|ご請求年月|請求月|ご請求月|年月|料金年月|対象年月|検針年月|月分"
    "|bill month|billing month",
    "amperes": "契約アンペア|ご契約アンペア|アンペア|アンペア数|契約電流|ampere|amps",
    "kva": "契約kVA",
    "kw": "契約電力|契約kW",
    "contract": "契約|ご契約|契約容量|ご契約容量|contract size",
    "kwh": "使用量|ご使用量|使用電力量|ご使用電力量|電気使用量|電力使用量|電力量|使用量kWh"
    "|合計使用量|usage",
    "total": "請求金額|ご請求金額|請求額|ご請求額|請求金額合計|税込請求金額|合計金額|合計|電気料金"
    "|amount|billed",
    "options": "オプション|割引名|適用割引|適用条件|option",
    "period_start": "前回検針日|previous reading",
    "period_end": "今回検針日|current reading",
    "first_day": "使用期間開始|使用期間開始日|算定期間開始|算定期間開始日",
    "last_day": "使用期間終了|使用期間終了日|算定期間終了|算定期間終了日",
    "supply_start": "供給開始日|需給開始日|入居日",
    "supply_end": "供給終了日|需給終了日|退去日|廃止日",
    "levy_relief_percent": "賦課金減免率|減免率",
    "basic": "基本料金|basic charge",
    "energy": "電力量料金|従量料金|energy charge",
    "adjustment": "燃料費調整額|燃料費等調整額|燃調額|fuel adjustment",
    "adjustment_unit": "燃料費調整単価|燃料費等調整単価|燃調単価|fuel unit|unit",
    "levy": "再エネ賦課金|再エネ発電賦課金|再生可能エネルギー発電促進賦課金|賦課金",
    "levy_unit": "再エネ賦課金単価|再エネ単価|賦課金単価",
}
_BAND_WORDS = {
    "day": ("昼間", "昼", "デイタイム"),
    "night": ("夜間", "夜", "ナイトタイム"),
    "summer": ("夏季",),
    "other": ("その他季",),
}
_BRACKETS = re.compile(r"[(\[【]([^()\[\]【】]*)[)\]】]")
_MOST_COLUMNS = 1000
_BAND_FORMS = ("%s使用量", "使用量%s", "%s電力量", "%s使用電力量", "使用電力量%s", "%skWh", "kWh%s")
_BEFORE_TAX = {"税抜", "税抜き", "税別"}


class Headings:
    """Time bands and options have columns too, by the names that the catalogue gives them."""

    def __init__(self, book: PriceBook) -> None:
        bands = _band_words(book)
        aliases = {name: words.split("|") for name, words in _ALIASES.items()}
        for band, words in bands.items():
            aliases[BAND + band] = [form % word for word in words for form in _BAND_FORMS]
        for slug, name in book.options.items():
            aliases[OPTION + slug] = option_words(slug, name)
        self._meanings = {
            heading(word): (name, rank)
            for name, words in aliases.items()
            for rank, word in enumerate((name, *words))
        }
        self._telling = {heading(word) for words in bands.values() for word in words} | _BEFORE_TAX

    def in_row(self, cells: Sequence[str]) -> tuple[dict[int, str], dict[int, str]]:
        """Return the meaning of each column to read, and of each that a better one stands for."""
        found = {
            column: meaning
            for column, cell in enumerate(cells[:_MOST_COLUMNS])
            if (meaning := self._meanings.get(heading(self._opened(cell))))
        }
        best = dict(sorted(found.values(), reverse=True))
        read = {column: name for column, (name, rank) in found.items() if rank == best[name]}
        return read, {column: name for column, (name, _) in found.items() if column not in read}

    def _opened(self, cell: str) -> str:
        """A heading's brackets are usually ignored, but 使用量(夜間) is not 使用量."""
        return _BRACKETS.sub(
            lambda found: found[1] if heading(found[1]) in self._telling else found[0],
            typed.normalise(cell[:200]),
        )


def missing_from(names: Collection[str]) -> list[str]:
    """Return the columns that a table of bills needs, and these lack."""
    had = {"plan" if name == "slug" else name.partition("_")[0] for name in names}
    return [name for name in ("plan", "month", "kwh", "total") if name not in had]


def option_words(slug: str, name: Name) -> list[str]:
    return [slug, name.ja, f"{name.ja}割引", str(name)]


def _band_words(book: PriceBook) -> dict[str, list[str]]:
    versions = (version for plan in book.plans.values() for version in plan.versions)
    names = {name for version in versions for name in version.tariff.energy.meter_names}
    with translation.override("ja"):
        return {
            name: [name, say(band_name(name)), *_BAND_WORDS.get(name, ())] for name in sorted(names)
        }
