import pytest

from billing.engine.areas import Area
from billing.engine.errors import InputError
from simulator.places.locating import Place, by_postal_code, by_supply_point, locate


@pytest.mark.parametrize(
    "typed", ["100-0001", "1000001", "〒100-0001", " 〒 １００ー０００１", "100 0001"]
)
def test_a_postal_code_is_read_as_people_type_it(typed):
    assert locate(typed) == Place((Area.TOKYO,), 13, "千代田区")


@pytest.mark.parametrize(
    ("code", "municipality", "areas"),
    [
        ("060-0001", "札幌市中央区", ["hokkaido"]),
        ("950-0088", "新潟市中央区", ["tohoku"]),
        ("420-0853", "静岡市葵区", ["chubu"]),
        ("410-0801", "沼津市", ["tokyo"]),
        ("917-0078", "小浜市", ["kansai"]),
        ("761-3110", "香川郡直島町", ["chugoku"]),
        ("417-8601", "富士市", ["tokyo", "chubu"]),  # the city office's own code
        ("519-4324", "熊野市", ["kansai", "chubu"]),
        ("794-0027", "今治市", ["shikoku", "chugoku"]),
        ("498-0000", "弥富市・桑名郡木曽岬町", ["chubu"]),
        ("907-1801", "八重山郡与那国町", ["okinawa"]),
    ],
)
def test_the_municipality_decides_the_area(code, municipality, areas):
    place = by_postal_code(code)
    assert (place.municipality, list(place.areas)) == (municipality, areas)


@pytest.mark.parametrize("typed", ["03", "０３－００１１", "03-0011-1", "0300111222333444555666"])
def test_a_supply_point_number_starts_with_its_area(typed):
    assert locate(typed) == Place((Area.TOKYO,))


def test_an_area_of_one_prefecture_gives_the_prefecture():
    assert by_supply_point("10") == Place((Area.OKINAWA,), 47)


def test_seven_bare_digits_are_a_postal_code_unless_the_caller_knows_better():
    assert locate("0600001").areas == (Area.HOKKAIDO,)
    assert by_supply_point("0600001").areas == (Area.KANSAI,)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("", "Enter all 7 digits"),
        ("060", "Enter all 7 digits"),
        ("10000011", "Enter all 7 digits"),
        ("東京", "Enter all 7 digits"),
        ("100-001", "has 7 digits"),
        ("000-0000", "not known"),
        ("999-9999", "not known"),
        ("11", "starts with 01 to 10"),
        ("03" + "0" * 21, "has 22 digits"),
    ],
)
def test_anything_else_is_told_what_to_enter(typed, message):
    with pytest.raises(InputError, match=message):
        locate(typed)
