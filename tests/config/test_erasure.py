"""What a running installation's files hold after an erasure."""

import pytest

from tests.support.server import Server

pytestmark = pytest.mark.slow

GIVEN_NAME = "希望子"  # The search keys hold this too, but not the space before it.
NAME = f"消去 {GIVEN_NAME}"
MAIL_A_QUOTE = f"""
from simulator.desk.quotes import send
customer = Customer.objects.create(name="{NAME}")
for quote, owner in zip(Quote.objects.all(), (customer, None)):
    if owner:
        quote.customer, quote.addressee = owner, owner.name
        quote.save()
    send(quote, "someone@example.com", language="ja", link="")
"""
ERASE = f"from simulator.customers.privacy import erase; erase(Customer.objects.get(name='{NAME}'))"


def test_no_file_in_the_data_folder_names_an_erased_customer(tmp_path):
    def naming_them():
        files = (path for path in tmp_path.rglob("*") if path.is_file())
        return {path.suffix for path in files if GIVEN_NAME.encode() in path.read_bytes()}

    with Server(tmp_path, workers=1) as server:
        server.run("demo_data")
        server.shell(MAIL_A_QUOTE)
        assert {".log", ".sqlite3-wal"} <= naming_them()
        server.shell(ERASE)
        assert naming_them() == set()
        assert len(list(tmp_path.glob("mail/*"))) == 1  # somebody else's
