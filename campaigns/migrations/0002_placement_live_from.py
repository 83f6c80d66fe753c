import campaigns.models.validators
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('campaigns', '0001_initial'),
    ]

    operations = [
        migrations.AddField(
            model_name='historicalplacement',
            name='live_from',
            field=models.DateField(blank=True, help_text='The first day with the tag on all of its pages. What it measures before that is a trial. Leave it empty to have the day detected.', null=True, validators=[campaigns.models.validators.validate_year]),
        ),
        migrations.AddField(
            model_name='placement',
            name='live_from',
            field=models.DateField(blank=True, help_text='The first day with the tag on all of its pages. What it measures before that is a trial. Leave it empty to have the day detected.', null=True, validators=[campaigns.models.validators.validate_year]),
        ),
    ]
