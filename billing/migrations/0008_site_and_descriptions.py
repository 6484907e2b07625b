from typing import Any

import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models


def add_the_site(apps: Any, schema_editor: Any) -> None:
    apps.get_model("billing", "Site").objects.using(schema_editor.connection.alias).create(pk=1)


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0007_batches_and_pasted_tables"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Site",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "mode",
                    models.CharField(
                        choices=[
                            ("neutral", "Neutral: rank every retailer's plans"),
                            (
                                "retailer",
                                "Retailer: set the visitor's plan against our own plans alone",
                            ),
                        ],
                        default="neutral",
                        max_length=10,
                        verbose_name="what the site compares",
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=60, verbose_name="site name")),
                (
                    "name_en",
                    models.CharField(
                        blank=True, max_length=60, verbose_name="site name in English"
                    ),
                ),
                ("logo", models.BinaryField(blank=True, default=b"", verbose_name="logo")),
                ("colour", models.CharField(blank=True, max_length=7, verbose_name="colour")),
                (
                    "privacy_policy",
                    models.TextField(blank=True, max_length=40000, verbose_name="privacy policy"),
                ),
                (
                    "privacy_policy_en",
                    models.TextField(
                        blank=True, max_length=40000, verbose_name="privacy policy in English"
                    ),
                ),
            ],
            options={
                "verbose_name": "site settings",
                "verbose_name_plural": "site settings",
            },
        ),
        migrations.AddField(
            model_name="historicalplan",
            name="description",
            field=models.CharField(
                blank=True,
                help_text="Shown in results, on the plan's page and in quotes. Leave prices out of it.",
                max_length=200,
                verbose_name="description",
            ),
        ),
        migrations.AddField(
            model_name="historicalplan",
            name="description_en",
            field=models.CharField(
                blank=True, max_length=200, verbose_name="description in English"
            ),
        ),
        migrations.AddField(
            model_name="historicalretailer",
            name="fictional",
            field=models.BooleanField(
                default=False,
                help_text="A neutral site lists none of its plans.",
                verbose_name="fictional",
            ),
        ),
        migrations.AddField(
            model_name="plan",
            name="description",
            field=models.CharField(
                blank=True,
                help_text="Shown in results, on the plan's page and in quotes. Leave prices out of it.",
                max_length=200,
                verbose_name="description",
            ),
        ),
        migrations.AddField(
            model_name="plan",
            name="description_en",
            field=models.CharField(
                blank=True, max_length=200, verbose_name="description in English"
            ),
        ),
        migrations.AddField(
            model_name="retailer",
            name="fictional",
            field=models.BooleanField(
                default=False,
                help_text="A neutral site lists none of its plans.",
                verbose_name="fictional",
            ),
        ),
        migrations.AlterField(
            model_name="historicalretailer",
            name="own",
            field=models.BooleanField(
                default=False,
                help_text="A retailer's site offers its plans alone. A neutral site marks them on the sales desk.",
                verbose_name="our own company",
            ),
        ),
        migrations.AlterField(
            model_name="retailer",
            name="own",
            field=models.BooleanField(
                default=False,
                help_text="A retailer's site offers its plans alone. A neutral site marks them on the sales desk.",
                verbose_name="our own company",
            ),
        ),
        migrations.CreateModel(
            name="HistoricalSite",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "mode",
                    models.CharField(
                        choices=[
                            ("neutral", "Neutral: rank every retailer's plans"),
                            (
                                "retailer",
                                "Retailer: set the visitor's plan against our own plans alone",
                            ),
                        ],
                        default="neutral",
                        max_length=10,
                        verbose_name="what the site compares",
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=60, verbose_name="site name")),
                (
                    "name_en",
                    models.CharField(
                        blank=True, max_length=60, verbose_name="site name in English"
                    ),
                ),
                ("logo", models.BinaryField(blank=True, default=b"", verbose_name="logo")),
                ("colour", models.CharField(blank=True, max_length=7, verbose_name="colour")),
                (
                    "privacy_policy",
                    models.TextField(blank=True, max_length=40000, verbose_name="privacy policy"),
                ),
                (
                    "privacy_policy_en",
                    models.TextField(
                        blank=True, max_length=40000, verbose_name="privacy policy in English"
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
                "verbose_name": "historical site settings",
                "verbose_name_plural": "historical site settings",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.RunPython(add_the_site, migrations.RunPython.noop),
    ]
