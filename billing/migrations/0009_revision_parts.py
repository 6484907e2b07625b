from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0008_site_and_descriptions"),
    ]

    operations = [
        migrations.AddField(
            model_name="revision",
            name="latest",
            field=models.JSONField(default=dict),
        ),
    ]
