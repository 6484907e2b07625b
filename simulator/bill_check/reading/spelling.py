"""Gives a bill's text one spelling, however a phone or a PDF has spaced it."""

import re
import unicodedata

_SAME = str.maketrans(
    dict.fromkeys("−‐‑‒–—―", "-")
    | dict.fromkeys("\u200b\u200c\u200d\u2060\ufeff\xad", "")
    | dict.fromkeys('\t|";', " ")
    # Browsers write PDFs with these radicals in place of the kanji, and NFKC leaves them.
    | dict(zip("\u2ec4\u2ed1\u2ed8\u2ea0", "西長青民", strict=True))
    | {"〜": "~", "\\": "¥"}
)
_UNIT = r"(?:kwh|kva|kw|a(?![a-z])|m3|[円銭%]|年(?![間月])|月(?![額間日])|日(?![数割中]))"
# Each pattern is applied once to the whole text, in this order.
_REPAIRS = [
    (re.compile(pattern, re.M), replacement)
    for pattern, replacement in (
        (r"k ?w ?h|キロワット(?:時|アワー)", "kwh"),
        (r"k ?v ?a|キロボルトアンペア", "kva"),
        (r"k w|キロワット", "kw"),
        (r"(?<=\d) ?アンペア", "a"),
        (r"(?<=\d) ?(?:m 3|立方メートル)", "m3"),
        (r"(?<=\d)ー(?=\d)", "-"),
        (r"(?<=\d)o(?=[\d,円]| ?kwh|a(?![a-z]))", "0"),
        (r"\([^()\n]{0,40}含[^()\n]{0,4}\)", ""),
        (r"(?<=\d) ?[,、][ \n]?(?=\d ?\d ?\d(?![\d,]))", ","),
        (r"(?<![\doli]),|,(?!\d)", " "),
        (r"(?<=\d) ?([/.]) (?=\d)|(?<=\d) ([/.])(?=\d)", r"\1\2"),
        (r"(?<=\d)\n(?=(?:kwh|kva|kw|a|円|月分)$)", ""),
        (r"(?<=¥)[ \n]", ""),
        (rf"(?<=\d) (?={_UNIT})", ""),
        (r"令 ?和 ?", "令和"),
        (r"(?<![a-z])r (?=\d{1,2}[年./])", "r"),
        (r"(?<=月) (?=分)", ""),
        (r"(?<=[\d元]年)[ \n](?=\d ?\d?月)|(?<=\d月) (?=\d ?\d?日)", ""),
        # The hours of a time band would come between its name and its figure.
        (r"\(?\d{1,2}(?:時|:\d\d) ?(?:[~-]|から) ?翌?日?\d{1,2}(?:時|:\d\d)(?:まで)?\)?", " "),
        (r"お ?知 ?ら ?せ", "お知らせ"),
        (r" ?の ?(?=お知らせ)", "の"),
        (r"(?<![^ \n])([^\x00-\x7f]) (?=[^\x00-\x7f](?![^ \n]))", r"\1"),
    )
]
_SPACED_NUMBER = re.compile(
    rf"(?<![\d,./:-])(¥?)(\d[\d,]{{0,6}}(?: \d[\d,]{{0,6}}){{1,7}})(?![\d,])({_UNIT}?)"
)
_WELL_FORMED = re.compile(r"[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d*")
# With more digits than these, the pieces are as likely to be two numbers.
_USUAL_DIGITS = {"円": 5, "¥": 5, "kwh": 3, "年": 4, "月": 2, "日": 2, "a": 2}
# A camera often reads the kanji 力 as the katakana カ.
_KA_FOR_POWER = re.compile(r"(?<=[電動])カ(?![ーッド])")
_IGNORED = re.compile(r"[\s・。、.\-ー()\[\]〔〕【】「」]")


def folded(text: str) -> str:
    """Make letters half-width and lower case."""
    text = unicodedata.normalize("NFKC", text).translate(_SAME).lower()
    return _KA_FOR_POWER.sub("力", text)


def squeezed(text: str) -> str:
    """Drop the spaces and marks of folded text, which names are written with and without."""
    return _IGNORED.sub("", text)


def tidied(text: str) -> str:
    lines = (" ".join(line.split()) for line in folded(text).splitlines())
    text = "\n".join(filter(None, lines))
    for pattern, replacement in _REPAIRS:
        text = pattern.sub(replacement, text)
    return _SPACED_NUMBER.sub(_joined, text)


def _joined(match: re.Match[str]) -> str:
    sign, pieces, unit = match[1], match[2].split(), match[3]
    number = "".join(pieces)
    if unit in ("kva", "kw", "a") and match.string[match.start() - 1].isalpha():
        return match[0]  # The first digit may end a plan's name, as in 夜トク8 5kW.
    digit_by_digit = all(len(digits) == 1 for digits in re.split("[ ,]", match[2]))
    is_short = len(number.replace(",", "")) <= _USUAL_DIGITS.get(unit or sign, 0)
    if (digit_by_digit or is_short) and _WELL_FORMED.fullmatch(number):
        return sign + number + unit
    return match[0]
