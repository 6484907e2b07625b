"""The supply area, from the surest sign of it on the bill."""

import re
from collections.abc import Iterator
from contextlib import suppress

from billing.engine.areas import Area
from billing.engine.errors import InputError
from simulator.bill_check.reading.companies import ANY_REGION, REGIONS, Companies
from simulator.places.locating import Place, by_postal_code, by_supply_point
from simulator.places.prefectures import PREFECTURES

_AREA_CODE = "(0[1-9]|10)"
_WHOLE_NUMBER = re.compile(rf"(?<![\d-]){_AREA_CODE}(?:[ -]{{0,3}}[\d*x●]){{20}}(?![\d-])", re.A)
_LABELLED_NUMBER = re.compile(
    rf"地点(?:特定)?番号(?:\(22桁\))?[:\n]{{0,2}}{_AREA_CODE}(?:-?[\d*x●]){{4}}", re.A
)
_IN_A_PLANS_NAME = re.compile(
    rf"[(〔\[]({ANY_REGION})d?[)〕\]]|({ANY_REGION})(?:[a-z]プラン|[abc](?![a-z]))"
    rf"|エリア:?({ANY_REGION})"
)
_POSTAL_CODE = re.compile(r"(?:〒|郵便番号:?)(\d{3}-?\d{4})|^(\d{3}-\d{4})(?![\d-])", re.A)
_BY_NAME = {each.name.ja: each for each in PREFECTURES.values()}
_PREFECTURE = re.compile(rf"({'|'.join(_BY_NAME)})(?!電力|ガス|瓦斯|銀行|エリア)")
_PLACE_OF_USE = re.compile("(?:使用|需要|供給|利用)(?:場所|先|地点?住所)")
_OFFICE = re.compile("株式会社|\\(株\\)|本[社店]|支[社店]|営業所|センター|問い?合|登録番号")


def place_of(text: str, companies: Companies) -> Place:
    """Return no area if the surest signs disagree, and two if an address may be in either."""
    compact = text.replace(" ", "")
    codes = _LABELLED_NUMBER.findall(compact) or _WHOLE_NUMBER.findall(text)
    addresses = list(_addresses(compact.splitlines()))
    of_use = [place for is_of_use, place in addresses if is_of_use]
    places = of_use or [place for _is_of_use, place in addresses]
    shared = {area for area in Area if places and all(area in each.areas for each in places)}
    signs = (
        {by_supply_point(code).areas[0] for code in codes},
        companies.grid_areas,
        {REGIONS["".join(groups)] for groups in _IN_A_PLANS_NAME.findall(compact)},
        shared if of_use else set(),
        companies.utility_areas,
        shared,
    )
    areas: set[Area] = set()
    for sign in signs:  # A weaker sign only chooses among the areas that surer ones leave open.
        areas = (areas & sign or areas) if areas else sign
    prefectures = {each.prefecture for each in places if areas & set(each.areas)}
    return Place(tuple(sorted(areas)), prefectures.pop() if len(prefectures) == 1 else None)


def _addresses(lines: list[str]) -> Iterator[tuple[bool, Place]]:
    """Yield each address but the company's own, and whether it is called the place of use."""
    for number, line in enumerate(lines):
        above = "".join(lines[max(number - 1, 0) : number])
        is_of_use = bool(_PLACE_OF_USE.search(above + line))
        nearby = "".join(lines[max(number - 2, 0) : number + 2])
        is_office = _OFFICE.search(line if "様" in nearby else nearby)
        if is_office and not is_of_use:
            continue
        if code := _POSTAL_CODE.search(line):
            with suppress(InputError):
                yield is_of_use, by_postal_code(code[1] or code[2])
        if name := _PREFECTURE.search(line):
            prefecture = _BY_NAME[name[1]]
            yield is_of_use, Place(prefecture.areas, prefecture.code)
