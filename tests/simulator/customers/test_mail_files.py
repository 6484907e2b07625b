from email.message import EmailMessage

import pytest
from django.core.mail import EmailMultiAlternatives

from simulator.customers.mail_files import mentioning
from simulator.customers.privacy import erase
from simulator.models import Quote
from tests.support.customers import customer

NUMBER = "Q-000012"


@pytest.fixture
def folder(settings, tmp_path):
    settings.EMAIL_BACKEND, settings.EMAIL_FILE_PATH = "config.mail.FileBackend", tmp_path
    return tmp_path


def write(folder, body, *, subject="見積書", **how):
    message = EmailMessage()
    message["Subject"] = subject
    message.set_content(body, **how)
    path = folder / "one.log"
    path.write_bytes(message.as_bytes() + b"\n" + b"-" * 79 + b"\n")
    return path


@pytest.mark.parametrize(
    "how",
    [
        {"cte": "quoted-printable"},
        {"cte": "base64"},
        {"charset": "iso-2022-jp"},
        {"cte": "base64", "subtype": "html"},
    ],
)
def test_a_reference_is_found_however_it_is_encoded_or_wrapped(folder, how):
    for indent in range(0, 78, 3):
        path = write(folder, f"{' ' * indent}見積書{NUMBER}です", **how)
        assert mentioning(["R-1", NUMBER]) == [path]


def test_a_subject_and_an_html_alternative_are_read(folder):
    EmailMultiAlternatives(f"{'御見積書' * 9}{NUMBER}", "本文", to=["a@example.com"]).send()
    message = EmailMultiAlternatives("件名", "本文", to=["a@example.com"])
    message.attach_alternative("<b>Q&#45;000012</b>", "text/html")
    message.send()
    assert len(mentioning([NUMBER])) == 2


def test_only_a_whole_reference_counts_and_a_damaged_file_stops_nothing(folder):
    write(folder, f"{NUMBER}3")
    (folder / "bad.log").write_bytes(b"Content-Type: text/plain; charset=what\n\n\xff\x00")
    assert mentioning([NUMBER, "", "Q.*"]) == mentioning([]) == []


def test_erasure_deletes_a_mail_whose_number_is_wrapped(
    db, folder, django_capture_on_commit_callbacks
):
    who = customer()
    fields = {"frozen": {}, "annual_yen": 0, "expires_on": "2020-01-01"}
    Quote.objects.create(number=NUMBER, customer=who, emailed_at="2020-01-01T00:00Z", **fields)
    path = write(folder, f"{'.' * 71} {NUMBER}", cte="quoted-printable")
    assert NUMBER.encode() not in path.read_bytes()
    with django_capture_on_commit_callbacks(execute=True):
        erase(who)
    assert not path.exists()
