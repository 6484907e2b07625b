from django.db import migrations, models

import simulator.models.fields


class Migration(migrations.Migration):
    dependencies = [("simulator", "0005_customer_facts")]

    operations = [
        migrations.AddField(
            model_name="customer",
            name="joined_key",
            field=simulator.models.fields.KeyField(blank=True, editable=False, max_length=403),
        ),
        migrations.RunSQL(
            "UPDATE simulator_customer"
            " SET joined_key = name_key || ' ' || kana_key || ' ' || number_key || ' ' || phone_key",
            migrations.RunSQL.noop,
        ),
        migrations.AddIndex(
            model_name="customer",
            index=models.Index(fields=["joined_key", "id"], name="customer_joined_key"),
        ),
    ]
