from django.contrib.auth.models import User

from billing.roles import Role, group_of
from tests.support.admin_pages import form_data


def test_a_users_history_has_old_and_new_values(admin_client):
    user = User.objects.create_user("clerk", email="old@example.com")
    address = f"/admin/auth/user/{user.pk}"
    changes = {"email": "new@example.com", "groups": [group_of(Role.PUBLISHER).pk]}
    typed = form_data(admin_client.get(f"{address}/change/")) | changes
    del typed["user_permissions"]
    admin_client.post(f"{address}/change/", typed)
    history = admin_client.get(f"{address}/history/").text

    assert "old@example.com → new@example.com" in history
    assert "— → 料金公開者 / Tariff publisher" in history
