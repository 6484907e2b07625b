import pytest

from simulator.customers.search import find_customers
from tests.support.customers import customer

pytestmark = pytest.mark.django_db


def found(query):
    return [each.name for each in find_customers(query)]


@pytest.mark.parametrize(
    "query",
    [
        *("髙橋 翔太", "高橋翔太", "高橋　翔太様", "高", "翔太", "翔", "高橋さん"),
        *("タカハシ ショウタ", "たかはししょうた", "ﾀｶﾊｼ ｼﾖｳﾀ", "たかは", "しょう", "タカバシ"),
        *(
            "090-1234-5678",
            "09012345678",
            "０９０ー１２３４ー５６７８",
            "090 12",
            "5678",
            "1234-5678",
        ),
        *("+81 90 1234 5678", "+81 (0)90-1234-5678", "＋８１９０１２", "(090)1234"),
        *("AB-00123", "ab00123", "ＡＢ－００１", "123"),
    ],
)
def test_a_caller_is_found_however_it_is_typed(query):
    customer("髙橋 翔太", kana="タカハシ ショウタ", phone="090-1234-5678", number="AB-00123")
    customer("鈴木 花子", kana="スズキ ハナコ", phone="03-9999-0000", number="Z9")
    assert found(query) == ["髙橋 翔太"]


@pytest.mark.parametrize(
    ("name", "query"),
    [
        ("山田太郎", "太郎"),
        ("株式会社 山田商店", "山田"),
        ("山田商店株式会社", "㈱山田商店"),
        ("渡邉 一", "渡辺"),
        ("山﨑 一", "山崎"),
        ("葛\U000e0100城 一", "葛城"),
        ("José García", "garcia"),
        ("ジョン・スミス", "ｽﾐ"),
        ("ハッサン", "ﾊｯｻﾝ"),
        ("100%電化", "100%"),
    ],
)
def test_names_of_other_shapes_are_found(name, query):
    customer(name)
    assert found(query) == [name]


@pytest.mark.parametrize(
    "query", ["", " ", "-", "%", "_", "山_", "%太郎", "\0", "\ud800", "山" * 5000]
)
def test_wildcards_and_empty_queries_match_nothing(query):
    customer()
    assert found(query) == []


def test_a_whole_match_comes_before_a_longer_one_and_survives_the_limit():
    for number in range(12):
        customer(f"林田 {number}")
    customer("小林")
    customer("林")
    assert found("林")[0] == "林"
    assert len(found("林")) == 10


def test_a_changed_name_is_found_by_the_new_one_alone(django_assert_num_queries):
    saved = customer()
    saved.name = "佐藤 太郎"
    saved.save(update_fields=["name"])
    with django_assert_num_queries(2):
        assert found("佐藤") == ["佐藤 太郎"]
    assert found("山田") == []
