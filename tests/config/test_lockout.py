from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.utils import timezone


@pytest.mark.parametrize("path", ["/admin/login/", "/desk/login/"])
def test_a_lockout_ends_after_15_minutes_whatever_is_tried_meanwhile(client, db, monkeypatch, path):
    User.objects.create_superuser("clerk", password="right")
    start = timezone.now()

    def log_in(minutes, password):
        for clock in ("django.utils.timezone.now", "axes.handlers.proxy.now", "axes.attempts.now"):
            monkeypatch.setattr(clock, lambda: start + timedelta(minutes=minutes))
        return client.post(path, {"username": "clerk", "password": password}).status_code

    assert [log_in(0, "wrong") for _ in range(5)] == [200, 200, 200, 200, 429]
    assert [log_in(5, "right"), log_in(10, "wrong"), log_in(14.9, "right")] == [429] * 3
    assert log_in(15.1, "right") == 302
