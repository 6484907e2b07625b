"""Logs in as a role, and fills in the admin's forms as a browser would."""

import re
from html.parser import HTMLParser

from django.contrib.auth.models import User
from django.test import Client

from billing.roles import group_of


def member_of(role, username=None):
    user = User.objects.create_user(username or role.value, is_staff=True)
    user.groups.add(group_of(role))
    return user


def client_of(role, username=None):
    client = Client(HTTP_ACCEPT_LANGUAGE="en")
    client.force_login(member_of(role, username))
    return client


def form_data(response, after='id="content"'):
    """What the page's main form would post if nothing were touched."""
    fields = _Fields()
    fields.feed(response.content.decode().partition(after)[2])
    return {name: value for name, value in fields.data.items() if "__prefix__" not in name}


def url(record, step="change"):
    return f"/admin/billing/{record._meta.model_name}/{record.pk}/{step}/"


def submit(client, address, **changes):
    typed = {name.replace("__", "-"): value for name, value in changes.items()}
    return client.post(address, form_data(client.get(address)) | typed)


def confirm(client, asked, **changes):
    """Sends the form again with its warnings ticked."""
    token = re.search(r'name="confirmed" value="(\w+)"', asked.text)[1]
    sent = form_data(asked) | {"confirmed": token} | changes
    return client.post(asked.wsgi_request.get_full_path(), sent)


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.data, self.select, self.textarea = {}, None, None

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name, kind = attrs.get("name"), attrs.get("type")
        if tag == "input" and name and kind not in ("submit", "file"):
            if kind not in ("checkbox", "radio"):
                self.data[name] = attrs.get("value", "")
            elif "checked" in attrs and name in self.data:  # one of several boxes
                earlier = self.data[name]
                earlier = [earlier] if isinstance(earlier, str) else earlier
                self.data[name] = [*earlier, attrs.get("value", "on")]
            elif "checked" in attrs:
                self.data[name] = attrs.get("value", "on")
        elif tag == "select":
            self.select, self.takes_several = name, "multiple" in attrs
        elif tag == "option" and self.select is None:  # It is one of a field's suggestions.
            pass
        elif tag == "option" and self.takes_several:
            if "selected" in attrs:
                self.data.setdefault(self.select, []).append(attrs["value"])
        elif tag == "option" and ("selected" in attrs or self.select not in self.data):
            self.data[self.select] = attrs.get("value", "")
        elif tag == "textarea" and name:
            self.textarea, self.data[name] = name, ""

    def handle_data(self, data):
        if self.textarea:
            self.data[self.textarea] += data.removeprefix("\n")

    def handle_endtag(self, tag):
        self.textarea = None
