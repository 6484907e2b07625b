import pytest
from django.urls import reverse

from simulator.customers.importing import apply_import
from simulator.customers.search import find_customers, matching_ids, page_of_matches
from simulator.models import Customer
from tests.benchmarks.crowd import create_crowd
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
    with django_assert_num_queries(3):
        assert found("佐藤") == ["佐藤 太郎"]
    assert found("山田") == []


@pytest.mark.parametrize(
    "query",
    [
        *("歯科", "歯", "ら歯科ク", "歯科さん", "しか", "ｼｶｸ", "り"),
        *("さくら クリニック", "クリニック　歯科", "歯科 しかくり", "歯科様 1234"),
    ],
)
def test_any_part_of_an_imported_name_is_found(query):
    rows = "㈱さくら歯科クリニック,サクラシカクリニック,03-1234-5678,K1\nさくら商店,,,K2"
    apply_import(f"name,kana,phone,customer number\n{rows}".encode())
    assert found(query) == ["㈱さくら歯科クリニック"]


def test_every_word_must_match_and_a_phone_number_keeps_its_order():
    customer("さくら歯科", kana="アイウ", phone="090-1234-5678")
    assert found("歯科 内科") == found("科あ") == found("090 5678 1234") == []


def test_a_whole_name_comes_first_then_beginnings_endings_and_middles():
    names = ["歯科", "歯科の森", "森 歯科室", "あおば歯科", "あおば歯科医院"]
    for name in reversed(names):
        customer(name)
    assert found("歯科") == names


def test_a_name_that_ends_like_an_honorific_comes_before_the_rest():
    customer("幸田", kana="コウダ")
    customer("山田興産", kana="ヤマダコウサン")
    assert found("こうさん") == ["山田興産", "幸田"]


@pytest.mark.parametrize("query", ["た", "000", "田 か", "同名"])
def test_the_pages_hold_every_match_once_and_the_admin_agrees(rep, query):
    create_crowd(200)
    for count in range(1, 121):
        Customer.objects.create(name="同名", number="Z" + "-" * (count % 12) + "." * (count // 12))
    pages = [page_of_matches(query)]
    while pages[-1].has_more:
        pages.append(page_of_matches(query, after=pages[-1].customers[-1].pk))
    listed = [each for page in pages for each in page.customers]
    assert pages[-1].customers
    assert sorted(each.pk for each in listed) == [
        each.pk
        for each in Customer.objects.order_by("pk")
        if all(word in each.joined_key for word in query.split())
    ]
    url = reverse("admin:simulator_customer_changelist")
    assert list(rep.post(url, {"_search": query}, follow=True).context["cl"].queryset) == listed


def test_nobody_is_passed_over_when_the_last_one_shown_is_gone():
    first, second = customer("林 一"), customer("林 二")
    gone = first.pk
    first.delete()
    assert matching_ids("林", 10, after=gone) == [second.pk]
