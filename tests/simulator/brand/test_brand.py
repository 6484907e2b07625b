"""The operator's name, logo, colour, phone and policy, and the way from installing to launch."""

import io
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from billing.engine.errors import InputError
from billing.models import Site
from billing.roles import Role
from simulator.brand import colours
from simulator.brand.logos import read_logo
from simulator.launch import launch_steps
from simulator.models import Company
from tests.support.admin_pages import client_of, confirm, form_data, member_of, submit
from tests.support.desk import OnThePhone, text_of
from tests.support.jobs import run_jobs
from tests.support.retailer import OURS, become_a_retailer, query, set_mode

SETTINGS = "/admin/billing/site/1/change/"


def picture(kind="PNG", mode="RGB", size=(1200, 300)):
    out = io.BytesIO()
    Image.new(mode, size, "red").save(out, kind)
    return out.getvalue()


def test_contrast_is_that_of_wcag():
    assert round(colours.contrast("#000000", "#ffffff"), 2) == 21
    assert round(colours.contrast("#767676", "#ffffff"), 2) == 4.54


@pytest.mark.parametrize(
    "typed", ["#003366", " 003366;", "＃００３３６６", "#036", "RGB(0, 51, 102)"]
)
def test_a_colour_is_read_as_people_write_it(typed):
    assert colours.read_colour(typed) == "#003366"


@pytest.mark.parametrize(
    "typed", ["#12", "青", "red;}body{display:none", "#00336680", "rgb(0,0,999)"]
)
def test_what_is_no_colour_is_refused(typed):
    with pytest.raises(InputError, match="is not a colour"):
        colours.read_colour(typed)


@given(st.integers(0, 0xFFFFFF))
def test_any_colour_or_the_shade_that_its_refusal_names_is_legible_in_light_and_dark(number):
    try:
        colour = colours.read_colour(f"{number:06x}")
    except InputError as error:
        colour = colours.read_colour(dict(error.text.values)["darker"])
    shades = colours.palette(colour)
    behind = {
        "accent": ("#ffffff", "#f4f6f9", shades["tint"]),
        "dark_accent": ("#0f151c", "#18212b", "#0b1a28", shades["dark_tint"]),
    }
    assert min(colours.contrast(shades[n], each) for n in behind for each in behind[n]) >= 4.5


@pytest.mark.parametrize(
    ("kind", "mode"),
    [("PNG", "RGBA"), ("PNG", "P"), ("JPEG", "CMYK"), ("WEBP", "RGB"), ("GIF", "P")],
)
def test_a_logo_of_any_usual_kind_becomes_a_small_png(kind, mode):
    logo = Image.open(io.BytesIO(read_logo(picture(kind, mode) + b"<script>")))
    assert (logo.format, logo.size) == ("PNG", (480, 120))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b'<svg xmlns="http://www.w3.org/2000/svg"/>', "Save an SVG or PDF as PNG"),
        (picture()[:200], "not a whole PNG"),
        (picture(mode="1", size=(6000, 6000)), "25 million pixels"),
    ],
    ids=["svg", "cut", "huge"],
)
def test_an_unusable_logo_is_refused_with_the_cause(data, message):
    with pytest.raises(InputError, match=message):
        read_logo(data)


@pytest.mark.django_db
class TestInTheAdmin:
    def test_a_pale_colour_is_refused_and_the_chosen_logo_is_not_lost(self, client):
        staff = client_of(Role.PUBLISHER)
        logo = SimpleUploadedFile("logo.jpg", picture("JPEG"))
        refused = submit(staff, SETTINGS, name="青空<b>電力", colour="#ffcc00", new_logo=logo)
        assert "too pale to read" in refused.text and not Site.current().name
        assert staff.post(SETTINGS, form_data(refused) | {"colour": "7a0026"}).status_code == 302

        page = client.get("/")
        assert "| 青空&lt;b&gt;電力</title>" in page.text and "Denkidai" not in page.text
        style, logo = (
            re.search(rf'"(/brand/{name}\?v=\w+)"', page.text)[1]
            for name in ("style.css", "logo.png")
        )
        assert "--accent: #7a0026" in client.get(style).text
        assert Image.open(io.BytesIO(client.get(logo).content)).size == (480, 120)
        assert "unsafe" not in page["Content-Security-Policy"]

        submit(staff, SETTINGS, name="青空電力")
        assert logo in client.get("/").text
        submit(staff, SETTINGS, remove_logo="on")
        assert client.get(logo).status_code == 404 and style not in client.get("/").text

    def test_becoming_a_retailer_with_nothing_to_sell_asks_first(self):
        staff = client_of(Role.PUBLISHER)
        asked = submit(staff, SETTINGS, mode="retailer")
        assert "offered nothing" in asked.text and Site.current().mode == "neutral"
        confirm(staff, asked)
        assert Site.current().mode == "retailer"

    def test_two_colleagues_changes_are_merged(self):
        one, other = client_of(Role.PUBLISHER, "one"), client_of(Role.PUBLISHER, "other")
        opened = form_data(one.get(SETTINGS))
        submit(other, SETTINGS, colour="#003366", new_logo=SimpleUploadedFile("a.png", picture()))
        merged = one.post(SETTINGS, opened | {"name": "青空電力"})
        one.post(SETTINGS, form_data(merged))
        site = Site.current()
        assert (site.name, site.colour, bool(site.logo)) == ("青空電力", "#003366", True)

    @pytest.mark.parametrize("role", [Role.EDITOR, Role.SALES_REP, Role.SALES_MANAGER])
    def test_only_a_publisher_changes_the_site(self, role):
        assert client_of(role).post(SETTINGS, {"mode": "retailer"}).status_code == 403

    def test_the_checklist_ticks_itself_off(self, admin_client, settings):
        def left():
            return [str(step.text).split()[0] for step in launch_steps() if not step.is_done]

        settings.EMAIL_FILE_PATH = "mail"
        assert left() == ["Choose", "Enter", "Set", "Serve"]
        page = admin_client.get("/admin/", headers={"Accept-Language": "en"})
        assert "Before you launch: 4 to do" in page.text
        set_mode("retailer")
        assert left() == ["Enter", "Enter", "Mark", "Add", "Set", "Serve"]
        become_a_retailer()
        Company.objects.update(registration_number="A0001")
        member_of(Role.SALES_REP)
        del settings.EMAIL_FILE_PATH
        settings.DEFAULT_FROM_EMAIL, settings.SECURE_SSL_REDIRECT = "a@example.com", True
        assert left() == []
        member_of(Role.SALES_REP, "demo-rep")
        assert left() == ["This"]

    def test_the_checklist_opens_the_form_of_the_company_details(self):
        def opened():
            (step,) = (step for step in launch_steps() if "company's" in str(step.text))
            return form_data(publisher.get(step.url))

        publisher = client_of(Role.PUBLISHER)
        set_mode("retailer")
        assert opened()["name"] == ""
        become_a_retailer()
        assert opened()["name"] == Company.current().name != ""


@pytest.mark.django_db
def test_the_brand_is_on_pages_quotes_and_mail(client, mailoutbox):
    become_a_retailer(description="夜に<i>お得", description_en="Good at <i>night")
    set_mode("retailer", colour="#7a0026", logo=read_logo(picture()))
    rep = client_of(Role.SALES_REP)
    quote = OnThePhone(rep).quote(
        call_name="山田", call_email="a@example.com", call_consent_to_email="on"
    )
    rep.post(f"/desk/quotes/{quote.pk}/deliver/", {"step": "email"})
    run_jobs()
    quote.refresh_from_db()

    for path in (f"/?{query()}", "/plans/", f"/plans/{OURS}/", f"/quote/{quote.share_key}/"):
        page = client.get(path).text
        for part in ("Our Denki", "/brand/logo.png", "/brand/style.css", '"/privacy/"'):
            assert part in page, (path, part)
        assert "Good at &lt;i&gt;night" in page and 'href="tel:00000000100"' in page
    assert "方針です。" in text_of(client.get("/privacy/"))

    (mail,) = mailoutbox
    assert mail.from_email == "Our Denki <denkidai@localhost>"
    assert mail.body.endswith(
        "Our Denki\n000-0000-0100\nPrivacy policy: http://testserver/privacy/"
    )
    page = mail.alternatives[0].content
    assert "#7a0026" in page and "cid:logo" in page and "Good at &lt;i&gt;night" in page
    assert [part.get_content_type() for part in mail.message().walk()] == [
        *("multipart/related", "multipart/alternative", "text/plain", "text/html", "image/png")
    ]


@pytest.mark.django_db
def test_a_policy_that_is_only_an_address_is_linked(client):
    assert client.get("/privacy/").status_code == 404
    set_mode("neutral", privacy_policy="https://www.example.com/privacy")
    assert 'href="https://www.example.com/privacy"' in client.get("/").text


@pytest.mark.django_db
@pytest.mark.parametrize(
    "path", ["/", "/check/", "/plans/", "/tools/", "/api/v1/docs", "/nowhere/"]
)
def test_public_pages_do_not_lead_to_the_desk_or_the_admin(client, path):
    assert not re.search(r'"/(desk|admin)/', client.get(path).text)
