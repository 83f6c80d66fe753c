from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("inventory", "0007_typed_estimates"),
    ]

    operations = [
        migrations.CreateModel(
            name="ValueVisitCount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                ("attribute", models.CharField(max_length=60)),
                ("value", models.CharField(max_length=100)),
                (
                    "pageviews",
                    models.JSONField(
                        help_text="By the visitor's earlier ones that day; last, of visitors who keep no count."
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("date", "attribute", "value"), name="value_visits_once"
                    )
                ],
            },
        ),
    ]
