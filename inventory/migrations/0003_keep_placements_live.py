from collections import defaultdict
from statistics import median

from django.db import migrations
from django.db.models import Sum


def keep_placements_live(apps, schema_editor):
    """Give a live date to each placement whose measured days already stand in for its import.

    Detection alone could take one that measures far less than was imported for a trial. A few
    test page views a day, for under four weeks, do not count.
    """
    Placement, Traffic = apps.get_model("campaigns.Placement"), apps.get_model("inventory.Traffic")
    views = defaultdict(dict)
    rows = Traffic.objects.values_list("segment__placement", "source", "date")
    for placement, source, day, total in rows.annotate(Sum("pageviews")):
        views[placement, source][day] = int(total)
    for pk in Placement.objects.values_list("pk", flat=True):
        imported, measured = views[pk, "imported"], views[pk, "measured"]
        if not imported:
            continue
        usual = median(imported[day] for day in sorted(imported)[-28:])
        standing = [day for day in measured if 2 * measured[day] >= imported.get(day, 0)]
        real = [day for day in standing if 10 * measured[day] >= usual]
        if real or len(standing) >= 28:
            Placement.objects.filter(pk=pk).update(live_from=min(real or standing))


class Migration(migrations.Migration):
    dependencies = [("campaigns", "0002_placement_live_from"), ("inventory", "0002_count_ads_by_device")]

    operations = [migrations.RunPython(keep_placements_live, migrations.RunPython.noop)]
