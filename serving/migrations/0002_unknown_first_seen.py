from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('serving', '0001_initial'),
    ]

    operations = [
        migrations.AddField(
            model_name='unknownvalue',
            name='first_seen',
            field=models.DateField(blank=True, null=True),
        ),
    ]
