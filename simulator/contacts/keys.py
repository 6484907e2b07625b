"""Reduces every way of typing a name or number to one spelling, for search keys and queries."""

import re
import unicodedata

from billing.parsing.typed import normalise

KEY_LENGTH = 100
JOINED_KEY_LENGTH = 4 * KEY_LENGTH + 3

# Each group's first character stands for the rest. 斎 and 斉 differ, but not over the phone.
_ALIKE = """
高髙 崎﨑嵜碕埼 斉斎齋齊 辺邊邉 沢澤 浜濱濵 島嶋嶌 広廣 国國 桜櫻 吉𠮷 徳德 恵惠 竜龍 滝瀧 真眞
栄榮 富冨 関關 黒黑 瀬瀨 柳栁 桑桒 峰峯 館舘 蔵藏 条條 寿壽 実實 万萬 礼禮 学學 会會 薮藪籔 槙槇
桧檜 曽曾 渕淵 船舩 野埜 来來 与與 児兒 亀龜 塩鹽 増增 豊豐 浅淺 荘莊 内內 円圓 静靜 弥彌 芦蘆
あぁ いぃゐ うぅ えぇゑ おぉを つっ やゃ ゆゅ よょ わゎ かゕ けゖ じぢ ずづ
"""
_TO_HIRAGANA = {code: code - 0x60 for code in range(ord("ァ"), ord("ヶ") + 1)}
_TO_USUAL = {ord(other): group[0] for group in _ALIKE.split() for other in group[1:]}
# Ignore spaces, joining marks, accents, glyph selectors and voicing (やまざき is often やまさき).
_IGNORED = re.compile(
    r"[\s\x00-\x1f\-・.,、。'’()〜~\u0300-\u036f\u3099\u309a\ufe00-\ufe0f\ud800-\udfff"
    r"\U000e0100-\U000e01ef]"
)
_COMPANY_FORM = re.compile(
    r"(?:株式|有限|合同|合資|合名)会社|\([株有同資名]\)"
    r"|(?:かぶしき|ゆうげん|ごうどう)[かが]いし[ゃや]|^[かゆ]\)|\([かゆ]$"
)
_LOOSE_VOICING = re.compile(r" (?=[\u3099\u309a])")
_COUNTRY_CODE = re.compile(r"^\(?\+ ?81[ )-]*(?:\(0\)|0)?")


def words(text: str) -> list[str]:
    """Split into normalised words, without 株式会社 and the like, which nobody says first."""
    plain = unicodedata.normalize("NFC", _LOOSE_VOICING.sub("", normalise(text)))
    plain = _COMPANY_FORM.sub(" ", plain.casefold().translate(_TO_HIRAGANA))
    parts = unicodedata.normalize("NFD", plain.translate(_TO_USUAL)).replace("・", " ").split()
    return [word for part in parts if (word := _IGNORED.sub("", part))]


def fold(text: str) -> str:
    return "".join(words(text))


def in_domestic_form(phone: str) -> str:
    """Turn +81 90-… into 090-…."""
    return _COUNTRY_CODE.sub("0", normalise(phone))


def phone_digits(phone: str) -> str:
    return re.sub(r"[^0-9]", "", in_domestic_form(phone))


def search_keys(*, number: str, name: str, kana: str, phone: str) -> dict[str, str]:
    """An index finds only prefixes, so reversed keys and given names are stored as well.

    The joined key is scanned for any other part. One short column is the quickest to scan.
    """
    names, readings = words(name), words(kana)
    whole = {
        "number": fold(number),
        "name": "".join(names),
        "kana": "".join(readings),
        "phone": phone_digits(phone),
    }
    keys = {"given_name_key": "".join(names[1:]), "given_kana_key": "".join(readings[1:])}
    for field, key in whole.items():
        keys |= {f"{field}_key": key, f"{field}_end_key": key[::-1]}
    keys = {column: key[:KEY_LENGTH] for column, key in keys.items()}
    joined = " ".join(keys[f"{field}_key"] for field in ("name", "kana", "number", "phone"))
    return keys | {"joined_key": joined}
