"""A file that was written before a customer's details were edited."""

import pytest

from simulator.customers.importing import apply_import
from simulator.customers.privacy import erase
from simulator.models import Customer, DoNotCall
from tests.support.customers import TOKYO_POINT, customer

pytestmark = pytest.mark.django_db

OLD, NEW = "090-1111-2222", "090-3333-4444"
FILE = f"name,phone\n山田 太郎,{OLD}"


def edit(saved, **values):
    for name, value in values.items():
        setattr(saved, name, value)
    saved.save()
    return saved


def refuser(text=FILE, **edits):
    """Imported, then edited, and only then refusing: so the old number is not on the list."""
    assert apply_import(text.encode()).errors == []
    return edit(edit(Customer.objects.get(), **edits), do_not_call=True)


def callable_names():
    return [each.name for each in Customer.objects.filter(do_not_call=False)]


@pytest.mark.parametrize(
    ("text", "edits"),
    [
        (FILE, {"phone": NEW}),
        (FILE, {"phone": ""}),
        (FILE, {"name": "佐藤 太郎"}),
        (FILE, {"name": "佐藤 太郎", "kana": "サトウ タロウ", "phone": NEW}),
        ("name\n山田 太郎", {"phone": NEW}),
        ("name,e-mail\n山田 太郎,a@example.com", {"email": "b@example.com"}),
        ("name,address,〒\n山田 太郎,旧住所,1000001", {"address": "新", "postal_code": "530-0001"}),
        (f"name,phone,address\n山田 太郎,{OLD},見本市", {"phone": NEW}),
        (f"name,supply point number\n山田 太郎,{TOKYO_POINT}", {"name": "佐藤 太郎"}),
        (f"customer number,name,phone\nA1,山田 太郎,{OLD}", {"number": "B2", "phone": NEW}),
    ],
)
def test_the_same_file_matches_the_edited_customer_and_undoes_nothing(text, edits):
    saved = refuser(text, **edits)
    report = apply_import(text.encode())
    assert report.errors == []
    assert [(each.customer, each.status) for each in report.outcomes] == [(saved, "unchanged")]
    assert Customer.objects.values(*edits, "do_not_call").get() == edits | {"do_not_call": True}


def test_an_earlier_self_is_known_however_it_is_spelt_and_brings_what_is_new():
    saved = edit(customer("髙橋 一", phone=OLD), phone=NEW)
    report = apply_import("name,phone,notes\n高橋一,＋８１ 90 1111 2222,犬あり".encode())
    assert Customer.objects.values_list("phone", "notes").get() == (NEW, "犬あり")
    (notice,) = map(str, report.notices)
    assert notice.startswith("Row 2: Phone:")
    assert saved.number in notice


def test_an_old_name_is_known_with_a_new_phone():
    refuser(name="佐藤 太郎", phone=NEW)
    apply_import(f"name,phone\n山田 太郎,{NEW}".encode())
    assert Customer.objects.get().name == "佐藤 太郎"


def test_a_row_with_the_customer_number_may_put_a_value_back():
    saved = refuser(phone=NEW)
    apply_import(f"customer number,phone\n{saved.number},{OLD}".encode())
    assert Customer.objects.values_list("phone", "do_not_call").get() == (OLD, True)
    assert DoNotCall.blocks(OLD)


def test_a_row_that_two_customers_once_fitted_is_held():
    for phone in (NEW, "03-1111-2222"):
        edit(customer(phone=OLD), phone=phone)
    (error,) = apply_import(FILE.encode()).errors
    assert "Give its customer number" in str(error)


@pytest.mark.parametrize("number", ["", "Z1"])
def test_another_name_on_a_refusers_old_phone_is_flagged(number):
    saved = refuser(phone=NEW)
    report = apply_import(f"customer number,name,phone\n{number},ヤマダ様,{OLD}".encode())
    assert (Customer.objects.count(), callable_names()) == (2, [])
    assert f"Customer {saved.number} refused" in str(report.notices[0])


def test_whoever_already_has_a_refusers_old_phone_stays_callable():
    refuser(phone=NEW)
    customer("鈴木 花子", phone=OLD)
    apply_import(f"name,phone\n鈴木 花子,{OLD}".encode())
    assert callable_names() == ["鈴木 花子"]


@pytest.mark.parametrize("number", ["NEW-1", "OTHER"])
def test_a_second_record_under_another_number_is_flagged(number):
    saved = refuser(phone=NEW)
    customer("別 人", number="OTHER")
    report = apply_import(f"customer number,name,phone\n{number},山田 太郎,{OLD}".encode())
    assert "山田 太郎" not in callable_names()
    assert DoNotCall.blocks(OLD)
    assert saved.number in str(report.notices[0])


def test_a_twin_that_is_already_stored_is_flagged():
    refuser(phone=NEW)
    customer(phone=OLD)
    (outcome,) = apply_import(FILE.encode()).outcomes
    assert (outcome.status, callable_names()) == ("changed", [])


@pytest.mark.parametrize("refusal", ["03-1111-2222,yes", f"{NEW},"])
def test_a_refusal_reaches_a_second_record_in_the_same_file(refusal):
    DoNotCall.block(NEW)
    text = "customer number,name,e-mail,phone,do not call\n"
    text += f"1,山田 太郎,a@example.com,{OLD},\n2,山田 太郎,a@example.com,{refusal}"
    assert apply_import(text.encode()).errors == []
    assert callable_names() == []


def test_a_namesake_is_neither_matched_nor_flagged():
    refuser(phone=NEW)
    apply_import("name,phone\n山田 太郎,03-5555-6666".encode())
    assert callable_names() == ["山田 太郎"]


def test_an_erased_refuser_comes_back_flagged():
    erase(refuser(phone=NEW))
    apply_import(FILE.encode())
    assert Customer.objects.get().do_not_call


def test_erasure_blocks_no_number_of_somebody_else_or_of_one_who_never_refused():
    saved = refuser(phone=NEW)
    customer("鈴木 花子", phone=OLD)
    erase(saved)
    erase(edit(customer(phone="03-1111-2222"), phone="03-3333-4444"))
    assert [each.phone for each in DoNotCall.objects.all()] == ["09033334444"]
