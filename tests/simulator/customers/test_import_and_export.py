import csv
import io

import pytest
from django.core.management import CommandError, call_command
from django.utils import translation
from openpyxl import load_workbook

from billing.engine.errors import InputError
from simulator.customers.exporting import export_csv, export_xlsx
from simulator.customers.importing import apply_import, preview_import
from simulator.customers.search import find_customers
from simulator.models import Customer, DoNotCall, SupplyPoint
from tests.benchmarks.crowd import create_crowd
from tests.support.customers import TOKYO_POINT, agreed_prices, customer, supply_point
from tests.support.workbooks import workbook

pytestmark = pytest.mark.django_db

FILE = f"""顧客一覧
氏名,氏名（カナ）,電話番号,エリア,供給地点特定番号,契約,プラン,2026年7月分,Aug-26,担当
山田 太郎,ﾔﾏﾀﾞ ﾀﾛｳ,090-1234-5678,東京,{TOKYO_POINT},３０Ａ,tepco-juryo-b,"1,250",,佐藤
見本商店,,03-1111-2222,中国,,10,energia-juryo-b,700,710,
見本商店,,03-1111-2222,中国,,5kW,,900,0,
名前 だけ,,－,,,-,,ー,,
"""
AWKWARD = [
    "=1+1",
    "+81",
    "-2",
    "@a",
    "＝１",
    "'=x",
    "'a",
    "007",
    "1-2",
    "1E+5",
    "TRUE",
    '="1"',
    'a,"b"',
]


def imported(text):
    report = apply_import(text.encode())
    assert [str(error) for error in report.errors] == []
    return [outcome.status for outcome in report.outcomes]


def errors_in(text):
    return [str(error) for error in apply_import(text.encode()).errors]


def exported(kind):
    if kind == "csv":
        return b"".join(export_csv(Customer.objects.all()))
    export_xlsx(Customer.objects.all(), file := io.BytesIO())
    return file.getvalue()


def test_a_preview_says_what_would_happen_and_writes_nothing():
    report = preview_import(FILE.encode("cp932"))
    assert str(report.summary) == "Customers: 3 new, 0 changed, 0 unchanged."
    assert [outcome.rows for outcome in report.outcomes] == [[3], [4, 5], [6]]
    assert "担当" in str(report.notices[0])
    assert not Customer.objects.exists()


def test_rows_become_customers_with_supply_points_usage_and_history(admin_user):
    apply_import(FILE.encode(), admin_user)
    (yamada,) = find_customers("やまだ")
    point = yamada.supply_points.get()
    assert (point.number, str(point.contract), point.usage) == (
        TOKYO_POINT,
        "30 A",
        {"2026-07": 1250},
    )
    assert yamada.history.get().history_user == point.history.get().history_user == admin_user
    shop = SupplyPoint.objects.filter(customer__name="見本商店")
    assert [(each.use, str(each.contract), each.usage["2026-08"]) for each in shop] == [
        ("lighting", "10 kVA", 710),
        ("power", "5 kW", 0),
    ]


def test_a_second_import_changes_nothing_even_without_customer_numbers():
    imported(FILE + FILE.splitlines()[4])
    assert imported(FILE) == ["unchanged"] * 3
    assert (Customer.history.count(), SupplyPoint.history.count()) == (3, 3)


def test_namesakes_stay_apart():
    text = "name,phone\n山田 太郎,0311112222\n山田 太郎,0333334444\n山田 太郎,\n"
    assert imported(text) == ["new"] * 3
    assert imported(text) == ["unchanged"] * 3


def test_a_change_is_shown_and_an_empty_cell_keeps_what_is_stored():
    saved = customer(number="A1", phone="03-1111-2222", address="旧住所")
    supply_point(saved, usage={"2026-07": 100})
    (outcome,) = apply_import(
        "Customer number,Phone,Address,2026-08\na1,,新住所,200".encode()
    ).outcomes
    assert outcome.differences == [("Address", "旧住所", "新住所"), ("2026-08 kWh", "", "200")]
    assert Customer.objects.values_list("phone", "address").get() == ("03-1111-2222", "新住所")
    assert SupplyPoint.objects.get().usage == {"2026-07": 100, "2026-08": 200}
    assert [each.history_type for each in saved.history.all()] == ["~", "+"]


def test_every_bad_row_is_named_and_nothing_is_saved():
    supply_point(customer(), number=TOKYO_POINT)
    errors = errors_in(
        "customer number,name,e-mail,area,supply point number,plan,contract,2026-08\n"
        "1,良 子,,,,,,\n"
        "2,甲,not-an-address,,,,,\n"
        f"3,乙,,関西,{TOKYO_POINT[:-1]}7,,,\n"
        f"4,丙,,,{TOKYO_POINT},,,\n"
        "5,丁,,,,no-such-plan,,\n"
        "6,戊,,東京,,,30,\n"
        "7,己,,東京,,,,12.5\n"
        "1,別 人,,,,,,\n"
        "8,,,,,,,\n"
        "9,庚,,,,,,300\n"
    )
    causes = ["valid email", "Tokyo area", "another customer", "not registered", "its unit"]
    causes += ["whole number", "Row 2 gives", "needs a name", "needs its area"]
    for row, (error, cause) in enumerate(zip(errors, causes, strict=True), 3):
        assert error.startswith(f"Row {row}: ")
        assert cause in error
    assert Customer.objects.count() == 1


def test_a_file_of_something_else_is_refused():
    with pytest.raises(InputError, match="No header row"):
        preview_import(b"month,crude\n2026-08,1")


def test_too_many_rows_are_refused_before_any_is_read():
    with pytest.raises(InputError, match="at most 10000 rows"):
        preview_import(b"name,phone\n" + b"A,1\n" * 10_001)


def test_lost_zeros_are_put_back_where_that_is_certain():
    customer(number="00123")
    header = ["顧客番号", "氏名", "TEL", "〒", "住所", "エリア", "供給地点特定番号"]
    row = [123, "山田 太郎", 9012345678, 600001, "北海道札幌市", "東京", TOKYO_POINT[1:]]
    report = apply_import(workbook([header, row]))
    saved = Customer.objects.get()
    assert (saved.number, saved.phone, saved.postal_code) == ("00123", "09012345678", "060-0001")
    assert saved.supply_points.get().number == TOKYO_POINT
    assert len(report.notices) == 4


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("supply point number", "3.00E+20", "rounded"),
        ("supply point number", "300111222333444000000", "rounded"),
        ("supply point number", "1000111222333440000000", "with hyphens"),
        ("supply point number", TOKYO_POINT[1:], "has 21"),
        ("phone", "9.01E+09", "rounded"),
        ("phone", "3123456789", "not a phone number"),
        ("postal code", "100001", "7 digits"),
        ("customer number", "1.23457E+11", "rounded"),
        ("customer number", "12345678901234500", "rounded"),
        ("customer number", "123", "00123 is registered"),
    ],
)
def test_other_damage_is_named_and_never_guessed_at(column, cell, cause):
    customer(number="00123")
    (error,) = errors_in(f"name,{column}\n別 人,{cell}")
    assert cause in error


def test_a_long_number_may_end_in_zero_where_its_column_was_text():
    assert imported("customer number,name\n1234567890123450,甲\n1234567890123451,乙") == ["new"] * 2


def test_an_import_never_lifts_a_refusal():
    customer(number="1", phone="03-1111-2222", do_not_call=True)
    DoNotCall.block("03-5555-6666")
    customer("同居 人", number="4", phone="03-7777-8888")
    imported(
        "顧客番号,氏名,電話,架電禁止\n1,山田 太郎,03-3333-4444,いいえ\n"
        "2,消去 済,03-5555-6666,no\n3,拒否 者,03-7777-8888,はい"
    )
    assert list(Customer.objects.values_list("do_not_call", flat=True)) == [True] * 4
    assert DoNotCall.objects.count() == 4


def awkward_customers():
    for text in AWKWARD:
        customer(text, number=text, notes=f"{text}\r\nsecond line", phone="0312345678")
    owner = customer(
        kind="business", phone="090-1111-2222", do_not_call=True, postal_code="0600001"
    )
    supply_point(
        owner, number=TOKYO_POINT, usage={"2026-08": 0}, reading_day=5, options=["gas-bundle"]
    )
    for _twin in range(2):
        supply_point(owner, None, agreed_prices=agreed_prices(f"={_twin}"))
    supply_point(
        owner,
        None,
        area="okinawa",
        number="10" + "0" * 20,
        use="power",
        contract_unit="kw",
        contract_size="0.5",
    )


@pytest.mark.parametrize("language", ["ja", "en"])
@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_an_export_imports_again_unchanged_here_or_elsewhere(kind, language):
    awkward_customers()
    create_crowd(30)
    with translation.override(language):
        data = exported(kind)
    before = exported("csv").replace(b"\r\nsecond", b"\nsecond")
    report = apply_import(data)
    assert (report.errors, report.notices) == ([], [])
    assert {outcome.status for outcome in report.outcomes} == {"unchanged"}
    Customer.objects.all().delete()
    assert apply_import(data).errors == []
    assert sorted(exported("csv").splitlines()) == sorted(before.splitlines())


def test_exported_cells_stay_text_in_a_spreadsheet():
    awkward_customers()
    data = exported("csv")
    assert data.startswith(b"\xef\xbb\xbf")
    rows = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))
    names = [row["Name"] for row in rows[: len(AWKWARD)]]
    assert [name for name in names if not name.startswith("'")] == ['a,"b"']
    assert rows[0]["Phone"] == "'0312345678"
    assert rows[len(AWKWARD)]["Supply point number"] == "03-0011-1222-3334-4445-5556"
    sheet = load_workbook(io.BytesIO(exported("xlsx"))).active
    assert {cell.data_type for cell in (*sheet["A"], *sheet["B"], *sheet["E"])} == {"s"}
    assert sheet["B2"].value == "=1+1"


def test_there_is_no_query_for_each_row(django_assert_max_num_queries):
    create_crowd(200)
    with django_assert_max_num_queries(2):
        data = exported("csv")
    with django_assert_max_num_queries(25):
        report = apply_import(data.replace("見本市".encode(), "例示市".encode()))
    assert {outcome.status for outcome in report.outcomes} == {"changed"}
    Customer.objects.all().delete()
    with django_assert_max_num_queries(35):  # SQLite takes 999 values at a time
        apply_import(data)


def test_the_commands_import_and_export(tmp_path, capsys):
    (source := tmp_path / "in.csv").write_text(FILE, "utf-8")
    call_command("import_customers", source, "--dry-run")
    assert not Customer.objects.exists()
    call_command("import_customers", source)
    call_command("export_customers", tmp_path / "out.xlsx")
    call_command("import_customers", tmp_path / "out.xlsx")
    assert capsys.readouterr().out.endswith("0 new, 0 changed, 3 unchanged.\n")
    with pytest.raises(CommandError, match="No such file"):
        call_command("import_customers", tmp_path / "missing.csv")
    source.write_text("name,phone\nA,1")
    with pytest.raises(CommandError, match="Row 2: Phone"):
        call_command("import_customers", source)
