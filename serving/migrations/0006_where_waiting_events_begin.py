from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("serving", "0005_reason_without_impression")]

    operations = [
        migrations.AddField(
            model_name="progress",
            name="counted_below",
            field=models.BigIntegerField(default=0, help_text="No waiting event has a lower id."),
        ),
    ]
