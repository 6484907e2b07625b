from django.core.mail import get_connection, send_mail


def test_mails_sent_one_after_another_never_share_a_file(tmp_path):
    connection = get_connection("config.mail.FileBackend", file_path=tmp_path)
    for subject in ("first", "second"):
        send_mail(subject, "text", None, ["someone@example.com"], connection=connection)

    assert [path.read_text().count("Subject:") for path in tmp_path.glob("*.log")] == [1, 1]
