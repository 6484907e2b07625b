"""The table that is imported and exported: a row for each supply point, a column for each month."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, TypeVar

from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Use
from billing.engine.text import Name, Text
from billing.parsing.typed import normalise, read_month, shortened
from billing.wording import say
from simulator.contacts.keys import fold
from simulator.models import Customer

# Each column's first two spellings are the Japanese and English headers that are exported.
CUSTOMER_COLUMNS = {
    "customer_number": "お客さま番号|Customer number|お客様番号|顧客番号|顧客コード|Customer ID",
    "name": "お客さま名|Name|お客様名|氏名|名前|お名前|顧客名|契約者名|契約名義|Customer name",
    "kana": "フリガナ|Kana|ふりがな|カナ|かな|氏名カナ|カナ氏名|よみがな|Name in kana|Furigana",
    "kind": "個人・法人|Home or business|個人・法人の別|区分|顧客区分|Type",
    "phone": "電話番号|Phone|電話|TEL|Phone number|Telephone",
    "do_not_call": "架電禁止|Do not call|電話不可|勧誘拒否|DNC",
    "email": "メールアドレス|E-mail|メール|Eメール|Mail|E-mail address",
    "postal_code": "郵便番号|Postal code|〒|Postcode|Zip|Zip code",
    "address": "住所|Address|ご住所|Street address",
    "notes": "メモ|Notes|備考|お客さまメモ|Note|Memo",
}
POINT_COLUMNS = {
    "area": "エリア|Area|供給エリア",
    "supply_point_number": "供給地点特定番号|Supply point number|供給地点番号|地点番号",
    "use": "電灯・動力|Kind of supply|供給の種類|用途",
    "contract": "契約|Contract|契約容量|契約アンペア|契約電流|契約電力|Contract size",
    "plan": "プラン|Plan|料金プラン|現在のプラン|契約種別|Current plan",
    "agreed_prices": "個別契約単価|Agreed price sheet",
    "options": "オプション|Options|適用条件",
    "reading_day": "検針日|Reading day",
}
COLUMNS = CUSTOMER_COLUMNS | POINT_COLUMNS

KINDS = {
    Customer.Kind.HOME.value: "個人|home|家庭|一般|住宅|household",
    Customer.Kind.BUSINESS.value: "法人|business|法人・事業者|事業者|事業所|店舗|company|shop",
}
USES = {
    Use.LIGHTING.value: "電灯|lighting|従量電灯",
    Use.POWER.value: "動力|power|低圧電力",
    Use.NIGHT_STORAGE.value: "深夜電力|night-storage|深夜",
}
# Circles and crosses are not accepted, because under 架電禁止 a × could mean yes or no.
ANSWERS = {
    True: "はい|yes|y|true|1|あり|有|禁止|架電禁止|不可|拒否",
    False: "いいえ|no|n|false|0|なし|無|可",
}
_AREA_NAMES = ("北海道", "東北", "東京", "中部", "北陸", "関西", "中国", "四国", "九州", "沖縄")
AREAS = {
    area.value: f"{name}|{area}|{name}エリア|{name}電力|{area} area"
    for area, name in zip(Area, _AREA_NAMES, strict=True)
}
CHOICES: dict[str, Mapping[Any, str]] = {
    "kind": KINDS,
    "use": USES,
    "area": AREAS,
    "do_not_call": ANSWERS,
}

_Value = TypeVar("_Value")
_AROUND_MONTH = re.compile(r"[()\[\]_\s]|kwh|usage|ご?使用(?:電力)?量|の")


def title(spellings: str) -> Name:
    return Name(*spellings.split("|")[:2])


def month_heading(month: str) -> str:
    """Add the unit to the month, so that a spreadsheet does not turn it into a date."""
    return f"{month} kWh"


def month_in(heading: str) -> Month | None:
    text = _AROUND_MONTH.sub("", normalise(heading[:60]).lower())
    with suppress(InputError):
        return read_month(text)
    return None


class Choices(dict[str, _Value]):
    """Reads a cell that has one of a few values."""

    def __init__(self, spellings: Mapping[_Value, str]) -> None:
        self.titles = [title(each) for each in spellings.values()]
        super().__init__(
            (fold(each), value) for value in spellings for each in spellings[value].split("|")
        )

    def read(self, text: str) -> _Value:
        if (key := fold(text)) not in self:
            problem = Text(
                "“%(value)s” is not one of: %(choices)s.",
                value=shortened(text),
                choices=", ".join(map(say, self.titles)),
            )
            raise InputError("", problem)
        return self[key]
