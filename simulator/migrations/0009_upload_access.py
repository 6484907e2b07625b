from datetime import timedelta
from typing import Any

from django.db import migrations, models
from django.db.models.functions import Length
from django.utils import timezone

import simulator.models.uploads


def close_and_measure(apps: Any, schema_editor: Any) -> None:
    """An upload that is kept beyond its day has no record of that day, so its key closes now."""
    uploads, now = apps.get_model("simulator", "Upload").objects, timezone.now()
    uploads.update(open_until=now)
    unclaimed = uploads.filter(customer=None)
    unclaimed.filter(expires_at__lte=now + timedelta(days=1)).update(
        open_until=models.F("expires_at")
    )
    unclaimed.update(sender="unknown", size=Length("readings"))


class Migration(migrations.Migration):
    dependencies = [("simulator", "0008_jobs")]

    operations = [
        migrations.AddField(
            model_name="upload",
            name="open_until",
            field=models.DateTimeField(default=simulator.models.uploads.in_a_day),
        ),
        migrations.AddField(
            model_name="upload",
            name="sender",
            field=models.CharField(blank=True, max_length=64),
        ),
        migrations.AddField(
            model_name="upload",
            name="size",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddIndex(
            model_name="upload",
            index=models.Index(fields=["sender", "size"], name="upload_space"),
        ),
        migrations.RunPython(close_and_measure, migrations.RunPython.noop),
    ]
