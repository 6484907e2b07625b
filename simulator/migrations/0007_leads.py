import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import simulator.models.fields
import simulator.models.leads
import simulator.models.uploads


class Migration(migrations.Migration):
    dependencies = [
        ("simulator", "0006_joined_search_key"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AlterField(
            model_name="call",
            name="started_at",
            field=models.DateTimeField(db_index=True, default=django.utils.timezone.now),
        ),
        migrations.CreateModel(
            name="Lead",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "number",
                    models.CharField(
                        default=simulator.models.leads._random_number, max_length=20, unique=True
                    ),
                ),
                (
                    "key",
                    models.CharField(
                        default=simulator.models.uploads.new_key, max_length=32, unique=True
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("call", "Request for a call"), ("application", "Application")],
                        max_length=12,
                    ),
                ),
                (
                    "created_at",
                    models.DateTimeField(db_index=True, default=django.utils.timezone.now),
                ),
                ("language", models.CharField(max_length=8)),
                (
                    "name",
                    simulator.models.fields.TidyField(max_length=100, verbose_name="your name"),
                ),
                (
                    "kana",
                    simulator.models.fields.TidyField(
                        blank=True, max_length=100, verbose_name="name in kana"
                    ),
                ),
                (
                    "is_business",
                    models.BooleanField(default=False, verbose_name="this is for a business"),
                ),
                (
                    "phone",
                    simulator.models.fields.TidyField(max_length=24, verbose_name="phone number"),
                ),
                ("phone_key", models.CharField(db_index=True, editable=False, max_length=11)),
                (
                    "email",
                    simulator.models.fields.TidyField(
                        blank=True,
                        max_length=254,
                        validators=[django.core.validators.EmailValidator()],
                        verbose_name="e-mail address",
                    ),
                ),
                (
                    "postal_code",
                    simulator.models.fields.TidyField(
                        blank=True, max_length=8, verbose_name="postal code"
                    ),
                ),
                (
                    "address",
                    simulator.models.fields.TidyField(
                        blank=True, max_length=200, verbose_name="address to be supplied"
                    ),
                ),
                (
                    "supply_point",
                    simulator.models.fields.TidyField(
                        blank=True, max_length=22, verbose_name="supply point number"
                    ),
                ),
                (
                    "present_number",
                    simulator.models.fields.TidyField(
                        blank=True,
                        max_length=40,
                        verbose_name="customer number at your present retailer",
                    ),
                ),
                (
                    "hours",
                    models.CharField(
                        choices=[
                            ("any", "Any time"),
                            ("morning", "Morning"),
                            ("afternoon", "Afternoon"),
                            ("late", "Late in the day"),
                        ],
                        default="any",
                        max_length=10,
                        verbose_name="best time to call",
                    ),
                ),
                (
                    "message",
                    models.TextField(
                        blank=True,
                        max_length=1000,
                        validators=[simulator.models.fields.no_control_characters],
                        verbose_name="anything to tell us",
                    ),
                ),
                ("consent", models.TextField()),
                ("contracts", models.JSONField(default=list)),
                (
                    "mail",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("sent", "A confirmation was mailed."),
                            ("failed", "The confirmation could not be mailed."),
                        ],
                        max_length=8,
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("called", "Called"),
                            ("confirmed", "Confirmed"),
                            ("declined", "Declined by us"),
                            ("withdrawn", "Withdrawn by them"),
                            ("invalid", "Unreachable, false or repeated"),
                        ],
                        db_index=True,
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("status_at", models.DateTimeField(null=True)),
                ("fingerprint", models.CharField(blank=True, max_length=64)),
                ("sender", models.CharField(blank=True, max_length=64)),
                (
                    "quote",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="leads",
                        to="simulator.quote",
                    ),
                ),
                (
                    "rep",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "status_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "request from the site",
                "verbose_name_plural": "requests from the site",
                "ordering": ["-pk"],
                "permissions": [("manage_lead", "Can see the sales figures, and act for any rep")],
            },
        ),
        migrations.AddField(
            model_name="call",
            name="lead",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="calls",
                to="simulator.lead",
            ),
        ),
        migrations.AddConstraint(
            model_name="lead",
            constraint=models.UniqueConstraint(
                condition=models.Q(("fingerprint", ""), _negated=True),
                fields=("fingerprint",),
                name="one_for_a_double_send",
            ),
        ),
    ]
