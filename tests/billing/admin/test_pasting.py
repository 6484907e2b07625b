import pytest

from billing.catalogue import publishing
from billing.catalogue.version_rows import record_of
from billing.models import PriceVersion
from billing.roles import Role
from tests.support.admin_pages import client_of, form_data
from tests.support.drafts import new_plan, published

pytestmark = pytest.mark.django_db
URL = "/admin/billing/priceversion/paste/"
TABLE = "最初の120kWhまで 21円10銭\n上記超過 26円20銭\n<b>謎</b>の料金 5円"
DRAFTS = PriceVersion.objects.filter(state="draft")


@pytest.fixture
def editor():
    return client_of(Role.EDITOR)


def read(client, plan, text=TABLE, **fields):
    given = {"plan": plan.pk, "first_month": "2027年3月", "grade": "one-source", "text": text}
    return client.post(URL, form_data(client.get(URL)) | given | fields | {"_preview": ""})


def test_a_table_fills_a_draft_and_what_was_missed_or_kept_stays_in_view(editor):
    plan = new_plan()
    live = published(plan, minimum_monthly="300")
    publishing.mark_checked(live, live.history.first().history_date.date())
    page = read(editor, plan, first_day="2027/2/1")
    assert "Energy charge, up to 120 kWh: ¥21.10/kWh" in page.text
    assert not DRAFTS.exists()

    sent = form_data(page) | {"plan": plan.pk}
    first, second = editor.post(URL, sent), editor.post(URL, sent)
    draft = DRAFTS.get()
    assert first.url == second.url
    assert record_of(draft).as_data() == {
        "plan": "test-plan",
        "first_month": "2027-03",
        "first_day": "2027-02-01",
        "grade": "one-source",
        "basic_by_amperes": {"30": "900.00", "40": "1200.00"},
        "tiers": [{"up_to": 120, "price": "21.10"}, {"price": "26.20"}],
        "minimum_monthly": "300.00",
    }
    for step in ("change", "review"):
        text = editor.get(f"/admin/billing/priceversion/{draft.pk}/{step}/").text
        assert "&lt;b&gt;謎&lt;/b&gt;の料金 5円" in text
        assert "Kept as it is now: Basic charge by amperes" in text


def test_half_a_table_gives_a_new_plan_a_draft_that_cannot_be_published(editor):
    editor.post(URL, form_data(read(editor, new_plan())))
    assert "There is no basic charge" in str(publishing.problems(DRAFTS.get())[0])


def test_text_changed_since_the_reading_is_shown_before_it_is_saved(editor):
    sent = form_data(read(editor, new_plan())) | {"text": TABLE.replace("21円", "12円")}
    page = editor.post(URL, sent)
    assert "¥12.10/kWh" in page.text
    assert "No draft was made yet" in page.text
    assert not DRAFTS.exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("こんにちは", "No price could be read"),
        ("あ" * 20_001, "at most 20000 characters"),
        ("あ\n" * 501, "at most 500 lines"),
    ],
    ids=["no price", "too long", "too many lines"],
)
def test_text_that_gives_no_draft_says_why_and_is_not_lost(editor, text, message):
    page = editor.post(URL, form_data(read(editor, new_plan(), text)))
    assert message in page.text
    assert (form_data(page)["text"], DRAFTS.exists()) == (text, False)


def test_a_rep_cannot_paste():
    assert client_of(Role.SALES_REP).get(URL).status_code == 403
