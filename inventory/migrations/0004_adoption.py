import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('campaigns', '0002_placement_live_from'),
        ('inventory', '0003_keep_placements_live'),
    ]

    operations = [
        migrations.CreateModel(
            name='Adoption',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('date', models.DateField()),
                ('share', models.FloatField(help_text='Of what earlier adoptions had left of “other”.')),
                ('value', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='adoption', to='campaigns.attributevalue')),
            ],
            options={
                'ordering': ['id'],
                'default_permissions': (),
            },
        ),
    ]
