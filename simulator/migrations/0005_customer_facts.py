"""Consent, call-backs and last inputs become records on the customer, derived from their calls."""

from collections.abc import Iterator
from datetime import date
from itertools import groupby
from typing import Any

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


def _consents(calls: list[Any]) -> Iterator[Any]:
    """Yield each call that changed the box.

    A new call copied the box from the one before. So a tick in a call that overlapped a withdrawal
    may be such a copy, and the withdrawal holds.
    """
    given, withdrawal = False, None
    for call in calls:
        overlaps = withdrawal and (not withdrawal.ended_at or call.started_at < withdrawal.ended_at)
        if call.consent_to_email != given and not (call.consent_to_email and overlaps):
            given = call.consent_to_email
            withdrawal = None if given else call
            yield call


def _closing(call: Any, later: list[Any], today: date) -> dict[str, Any]:
    """Return who closed the call's call-back and when, or nothing if it is still to be made."""
    if not call.called_back:
        return {}
    ended = [each for each in later if each.ended_at]
    replaced = [each for each in ended if each.call_back_on or each.outcome == "refused"]
    # Nobody could press Done before the day, so a later call cleared this one unseen.
    if call.call_back_on > today and ended and not replaced:
        return {}
    reached = [each for each in ended if each.outcome != "no-answer" or each.call_back_on]
    if closer := next(iter(reached), None):
        return {"closed_at": closer.ended_at, "closed_by_id": closer.rep_id, "closed_in": closer}
    return {"closed_at": django.utils.timezone.now()}


def _is_finished(call: Any) -> bool:
    are_valid = all(draft.get("scenario", True) for draft in call.contracts)
    return bool(call.ended_at and call.contracts and are_valid)


def _derive_facts(apps: Any) -> None:
    Call, CallBack, EmailConsent, LastInputs = (
        apps.get_model("simulator", name)
        for name in ("Call", "CallBack", "EmailConsent", "LastInputs")
    )
    today = django.utils.timezone.localdate()
    touched = Call.objects.exclude(customer=None).exclude(revision=0, ended_at=None)
    in_order = touched.order_by("customer_id", "started_at", "pk").iterator()
    for customer_id, group in groupby(in_order, lambda call: call.customer_id):
        calls = list(group)
        for call in _consents(calls):
            EmailConsent.objects.create(
                customer_id=customer_id,
                given=call.consent_to_email,
                recorded_by_id=call.rep_id,
                recorded_at=call.ended_at or call.started_at,
                call=call,
            )
        for place, call in enumerate(calls):
            if call.call_back_on:
                CallBack.objects.create(
                    customer_id=customer_id,
                    due_on=call.call_back_on,
                    promised_by_id=call.rep_id,
                    promised_at=call.ended_at or call.started_at,
                    call=call,
                    **_closing(call, calls[place + 1 :], today),
                )
        if last := max(filter(_is_finished, calls), key=lambda call: call.ended_at, default=None):
            LastInputs.objects.create(
                customer_id=customer_id,
                contracts=last.contracts,
                points_digest=last.points_digest,
                saved_by_id=last.rep_id,
                saved_at=last.ended_at,
                call=last,
            )


def _date_the_quotes(apps: Any) -> None:
    """A call's newest quote is its final one. A call that mailed none sent that one by post."""
    Call, Quote = apps.get_model("simulator", "Call"), apps.get_model("simulator", "Quote")
    for pk, when in list(Quote.objects.exclude(emailed_at=None).values_list("pk", "emailed_at")):
        Quote.objects.filter(pk=pk).update(sent_on=django.utils.timezone.localdate(when))
    newest = Quote.objects.filter(call=models.OuterRef("pk")).order_by("-pk").values("pk")[:1]
    Call.objects.update(final_quote=models.Subquery(newest))
    posted = Call.objects.exclude(written_on=None).exclude(quotes__emailed_at__isnull=False)
    for pk, day in list(posted.values_list("final_quote", "written_on")):
        Quote.objects.filter(pk=pk).update(sent_on=day)


def derive(apps: Any, schema_editor: Any) -> None:
    _derive_facts(apps)
    _date_the_quotes(apps)
    # PostgreSQL makes no index on a table whose foreign keys are still waiting to be checked.
    schema_editor.connection.check_constraints()


class Migration(migrations.Migration):
    dependencies = [
        ("simulator", "0004_contract_prices"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="call",
            name="began_with",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="call",
            name="consent_boxes",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="call",
            name="final_quote",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="simulator.quote",
            ),
        ),
        migrations.AddField(
            model_name="quote",
            name="sent_on",
            field=models.DateField(null=True),
        ),
        migrations.CreateModel(
            name="EmailConsent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("given", models.BooleanField()),
                ("recorded_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "call",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="consents",
                        to="simulator.call",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="consents",
                        to="simulator.customer",
                    ),
                ),
                (
                    "recorded_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="LastInputs",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("contracts", models.JSONField()),
                ("points_digest", models.CharField(max_length=64)),
                ("saved_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "call",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="simulator.call",
                    ),
                ),
                (
                    "customer",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="last_inputs",
                        to="simulator.customer",
                    ),
                ),
                (
                    "saved_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="CallBack",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("due_on", models.DateField()),
                ("promised_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("closed_at", models.DateTimeField(null=True)),
                (
                    "call",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="call_backs",
                        to="simulator.call",
                    ),
                ),
                (
                    "closed_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "closed_in",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="simulator.call",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="call_backs",
                        to="simulator.customer",
                    ),
                ),
                (
                    "promised_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["due_on", "pk"],
                "indexes": [
                    models.Index(
                        condition=models.Q(("closed_at", None)),
                        fields=["due_on"],
                        name="open_call_backs",
                    )
                ],
            },
        ),
        migrations.RunPython(derive, migrations.RunPython.noop),
    ]
