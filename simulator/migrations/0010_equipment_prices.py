import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import billing.models.fields


class Migration(migrations.Migration):
    dependencies = [
        ("simulator", "0009_upload_access"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="FitPeriod",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "grade",
                    models.CharField(
                        choices=[
                            ("published", "published at the source"),
                            ("second-hand", "published, second-hand"),
                            ("derived", "worked out from published figures"),
                            ("assumed", "our own assumption"),
                        ],
                        help_text="Second-hand means that you saw it quoted by someone else.",
                        max_length=12,
                        verbose_name="grade",
                    ),
                ),
                (
                    "as_of",
                    models.CharField(
                        blank=True,
                        help_text="A month or a year, like 2026-08 or 2026. Leave it empty if there is none.",
                        max_length=7,
                        validators=[
                            django.core.validators.RegexValidator("^[0-9]{4}(-(0[1-9]|1[0-2]))?\\Z")
                        ],
                        verbose_name="date of the source",
                    ),
                ),
                ("source", models.CharField(max_length=300, verbose_name="source")),
                (
                    "region",
                    models.CharField(
                        choices=[
                            ("all", "Every area"),
                            ("no-output-control", "Tokyo, Chubu and Kansai"),
                            ("output-control", "All but Tokyo, Chubu and Kansai"),
                        ],
                        default="all",
                        max_length=20,
                        verbose_name="area",
                    ),
                ),
                ("first_day", models.DateField(verbose_name="certified from")),
                ("last_day", models.DateField(verbose_name="certified until")),
            ],
            options={
                "verbose_name": "FIT price",
                "verbose_name_plural": "FIT prices",
                "ordering": ["-first_day", "region"],
            },
        ),
        migrations.CreateModel(
            name="EquipmentCost",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "grade",
                    models.CharField(
                        choices=[
                            ("published", "published at the source"),
                            ("second-hand", "published, second-hand"),
                            ("derived", "worked out from published figures"),
                            ("assumed", "our own assumption"),
                        ],
                        help_text="Second-hand means that you saw it quoted by someone else.",
                        max_length=12,
                        verbose_name="grade",
                    ),
                ),
                (
                    "as_of",
                    models.CharField(
                        blank=True,
                        help_text="A month or a year, like 2026-08 or 2026. Leave it empty if there is none.",
                        max_length=7,
                        validators=[
                            django.core.validators.RegexValidator("^[0-9]{4}(-(0[1-9]|1[0-2]))?\\Z")
                        ],
                        verbose_name="date of the source",
                    ),
                ),
                ("source", models.CharField(max_length=300, verbose_name="source")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("solar", "Solar panels, installed (yen per kW)"),
                            ("solar-upkeep", "Upkeep of solar panels (yen per kW a year)"),
                            ("battery", "Battery, installed (yen per kWh)"),
                        ],
                        error_messages={"unique": "This cost is already stored. Change that one."},
                        max_length=15,
                        unique=True,
                        verbose_name="kind",
                    ),
                ),
                ("yen", billing.models.fields.WholeField(verbose_name="cost in yen")),
                (
                    "remark",
                    models.TextField(
                        blank=True, max_length=300, verbose_name="remark for customers"
                    ),
                ),
                (
                    "remark_en",
                    models.TextField(blank=True, max_length=300, verbose_name="remark in English"),
                ),
            ],
            options={
                "verbose_name": "cost of solar or a battery",
                "verbose_name_plural": "costs of solar and batteries",
                "ordering": ["pk"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("yen__gt", 0)),
                        name="equipmentcost_yen_above_zero",
                        violation_error_message="A price must be above 0. If it is not known, leave it out.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="ExportOffer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "name_en",
                    models.CharField(blank=True, max_length=100, verbose_name="name in English"),
                ),
                (
                    "grade",
                    models.CharField(
                        choices=[
                            ("published", "published at the source"),
                            ("second-hand", "published, second-hand"),
                            ("derived", "worked out from published figures"),
                            ("assumed", "our own assumption"),
                        ],
                        help_text="Second-hand means that you saw it quoted by someone else.",
                        max_length=12,
                        verbose_name="grade",
                    ),
                ),
                (
                    "as_of",
                    models.CharField(
                        blank=True,
                        help_text="A month or a year, like 2026-08 or 2026. Leave it empty if there is none.",
                        max_length=7,
                        validators=[
                            django.core.validators.RegexValidator("^[0-9]{4}(-(0[1-9]|1[0-2]))?\\Z")
                        ],
                        verbose_name="date of the source",
                    ),
                ),
                ("source", models.CharField(max_length=300, verbose_name="source")),
                (
                    "area",
                    models.CharField(
                        choices=[
                            ("hokkaido", "Hokkaido area"),
                            ("tohoku", "Tohoku area"),
                            ("tokyo", "Tokyo area"),
                            ("chubu", "Chubu area"),
                            ("hokuriku", "Hokuriku area"),
                            ("kansai", "Kansai area"),
                            ("chugoku", "Chugoku area"),
                            ("shikoku", "Shikoku area"),
                            ("kyushu", "Kyushu area"),
                            ("okinawa", "Okinawa area"),
                        ],
                        max_length=10,
                        verbose_name="area",
                    ),
                ),
                (
                    "yen",
                    billing.models.fields.ExactField(
                        decimal_places=2, max_digits=4, verbose_name="yen per kWh"
                    ),
                ),
                (
                    "incumbent",
                    models.BooleanField(
                        default=False,
                        help_text="This price is used once FIT ends, unless the customer gives another.",
                        verbose_name="the area's usual buyer",
                    ),
                ),
                (
                    "condition",
                    models.CharField(blank=True, max_length=200, verbose_name="condition"),
                ),
                (
                    "condition_en",
                    models.CharField(
                        blank=True, max_length=200, verbose_name="condition in English"
                    ),
                ),
            ],
            options={
                "verbose_name": "price after FIT",
                "verbose_name_plural": "prices after FIT",
                "ordering": ["pk"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("yen__gt", 0)),
                        name="exportoffer_yen_above_zero",
                        violation_error_message="A price must be above 0. If it is not known, leave it out.",
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("incumbent", True)),
                        fields=("area",),
                        name="one_usual_buyer_an_area",
                        violation_error_message="This area already has a usual buyer. Untick it first.",
                    ),
                    models.UniqueConstraint(
                        fields=("area", "name", "condition"),
                        name="export_offer_is_stored_once",
                        violation_error_message="This buyer already has a price for this area and condition. Change that one.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="HistoricalEquipmentCost",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "grade",
                    models.CharField(
                        choices=[
                            ("published", "published at the source"),
                            ("second-hand", "published, second-hand"),
                            ("derived", "worked out from published figures"),
                            ("assumed", "our own assumption"),
                        ],
                        help_text="Second-hand means that you saw it quoted by someone else.",
                        max_length=12,
                        verbose_name="grade",
                    ),
                ),
                (
                    "as_of",
                    models.CharField(
                        blank=True,
                        help_text="A month or a year, like 2026-08 or 2026. Leave it empty if there is none.",
                        max_length=7,
                        validators=[
                            django.core.validators.RegexValidator("^[0-9]{4}(-(0[1-9]|1[0-2]))?\\Z")
                        ],
                        verbose_name="date of the source",
                    ),
                ),
                ("source", models.CharField(max_length=300, verbose_name="source")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("solar", "Solar panels, installed (yen per kW)"),
                            ("solar-upkeep", "Upkeep of solar panels (yen per kW a year)"),
                            ("battery", "Battery, installed (yen per kWh)"),
                        ],
                        db_index=True,
                        error_messages={"unique": "This cost is already stored. Change that one."},
                        max_length=15,
                        verbose_name="kind",
                    ),
                ),
                ("yen", billing.models.fields.WholeField(verbose_name="cost in yen")),
                (
                    "remark",
                    models.TextField(
                        blank=True, max_length=300, verbose_name="remark for customers"
                    ),
                ),
                (
                    "remark_en",
                    models.TextField(blank=True, max_length=300, verbose_name="remark in English"),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical cost of solar or a battery",
                "verbose_name_plural": "historical costs of solar and batteries",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalExportOffer",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "name_en",
                    models.CharField(blank=True, max_length=100, verbose_name="name in English"),
                ),
                (
                    "grade",
                    models.CharField(
                        choices=[
                            ("published", "published at the source"),
                            ("second-hand", "published, second-hand"),
                            ("derived", "worked out from published figures"),
                            ("assumed", "our own assumption"),
                        ],
                        help_text="Second-hand means that you saw it quoted by someone else.",
                        max_length=12,
                        verbose_name="grade",
                    ),
                ),
                (
                    "as_of",
                    models.CharField(
                        blank=True,
                        help_text="A month or a year, like 2026-08 or 2026. Leave it empty if there is none.",
                        max_length=7,
                        validators=[
                            django.core.validators.RegexValidator("^[0-9]{4}(-(0[1-9]|1[0-2]))?\\Z")
                        ],
                        verbose_name="date of the source",
                    ),
                ),
                ("source", models.CharField(max_length=300, verbose_name="source")),
                (
                    "area",
                    models.CharField(
                        choices=[
                            ("hokkaido", "Hokkaido area"),
                            ("tohoku", "Tohoku area"),
                            ("tokyo", "Tokyo area"),
                            ("chubu", "Chubu area"),
                            ("hokuriku", "Hokuriku area"),
                            ("kansai", "Kansai area"),
                            ("chugoku", "Chugoku area"),
                            ("shikoku", "Shikoku area"),
                            ("kyushu", "Kyushu area"),
                            ("okinawa", "Okinawa area"),
                        ],
                        max_length=10,
                        verbose_name="area",
                    ),
                ),
                (
                    "yen",
                    billing.models.fields.ExactField(
                        decimal_places=2, max_digits=4, verbose_name="yen per kWh"
                    ),
                ),
                (
                    "incumbent",
                    models.BooleanField(
                        default=False,
                        help_text="This price is used once FIT ends, unless the customer gives another.",
                        verbose_name="the area's usual buyer",
                    ),
                ),
                (
                    "condition",
                    models.CharField(blank=True, max_length=200, verbose_name="condition"),
                ),
                (
                    "condition_en",
                    models.CharField(
                        blank=True, max_length=200, verbose_name="condition in English"
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical price after FIT",
                "verbose_name_plural": "historical prices after FIT",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalFitPeriod",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "grade",
                    models.CharField(
                        choices=[
                            ("published", "published at the source"),
                            ("second-hand", "published, second-hand"),
                            ("derived", "worked out from published figures"),
                            ("assumed", "our own assumption"),
                        ],
                        help_text="Second-hand means that you saw it quoted by someone else.",
                        max_length=12,
                        verbose_name="grade",
                    ),
                ),
                (
                    "as_of",
                    models.CharField(
                        blank=True,
                        help_text="A month or a year, like 2026-08 or 2026. Leave it empty if there is none.",
                        max_length=7,
                        validators=[
                            django.core.validators.RegexValidator("^[0-9]{4}(-(0[1-9]|1[0-2]))?\\Z")
                        ],
                        verbose_name="date of the source",
                    ),
                ),
                ("source", models.CharField(max_length=300, verbose_name="source")),
                (
                    "region",
                    models.CharField(
                        choices=[
                            ("all", "Every area"),
                            ("no-output-control", "Tokyo, Chubu and Kansai"),
                            ("output-control", "All but Tokyo, Chubu and Kansai"),
                        ],
                        default="all",
                        max_length=20,
                        verbose_name="area",
                    ),
                ),
                ("first_day", models.DateField(verbose_name="certified from")),
                ("last_day", models.DateField(verbose_name="certified until")),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical FIT price",
                "verbose_name_plural": "historical FIT prices",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalFitPeriodStep",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("first_year", billing.models.fields.WholeField(verbose_name="from year")),
                ("last_year", billing.models.fields.WholeField(verbose_name="to year")),
                (
                    "yen",
                    billing.models.fields.ExactField(
                        decimal_places=2, max_digits=4, verbose_name="yen per kWh"
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "period",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="simulator.fitperiod",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical price by year of selling",
                "verbose_name_plural": "historical prices by year of selling",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="FitPeriodStep",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_year", billing.models.fields.WholeField(verbose_name="from year")),
                ("last_year", billing.models.fields.WholeField(verbose_name="to year")),
                (
                    "yen",
                    billing.models.fields.ExactField(
                        decimal_places=2, max_digits=4, verbose_name="yen per kWh"
                    ),
                ),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="steps",
                        to="simulator.fitperiod",
                    ),
                ),
            ],
            options={
                "verbose_name": "price by year of selling",
                "verbose_name_plural": "prices by year of selling",
                "ordering": ["first_year"],
                "default_permissions": (),
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("yen__gt", 0)),
                        name="fitperiodstep_yen_above_zero",
                        violation_error_message="A price must be above 0. If it is not known, leave it out.",
                    )
                ],
            },
        ),
    ]
