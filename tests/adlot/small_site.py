"""A small made-up site with a row in most tables. It is what `stored/` holds."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal
from io import BytesIO

from django.contrib.auth.models import Group, User
from django.core.files.base import ContentFile
from PIL import Image

from campaigns import clock
from campaigns.models import Constraint, Creative, HouseAd, Preferences
from desk.roles import create_roles
from inventory.booking.changes import save_checked
from inventory.models import Adjustment
from scheduling.runs import publish
from tests import factories as make

MADE = datetime(2026, 12, 1, 9, 30, tzinfo=UTC)
AWKWARD = 'Café "Zoë" \\ 東京 🙂'


def banner():
    file = BytesIO()
    Image.new("RGB", (300, 250), "teal").save(file, "PNG")
    return file.getvalue()


def fill():
    create_roles()
    seller = User.objects.create(username="seller", is_staff=True)
    seller.groups.add(Group.objects.get(name="Sales"))
    save_checked(Preferences(publisher="Made-up Times", currency="EUR"))
    sidebar = make.placement("sidebar", width=300, height=250, slots=2)
    views = {"section=sports": 6_000_000_000, "section=news; daypart=morning": 4000}
    make.history({f"placement=sidebar; {k}": n for k, n in views.items()}, range(-28, 0))
    save_checked(sports := Constraint(name="Sports", targeting="section=sports"))
    save_checked(
        Adjustment(start=make.day(3), end=make.day(4), factor=Decimal("1.5"), reason="Cup")
    )
    HouseAd.objects.create(kind="text", text="Subscribe").placements.add(sidebar)

    image = Creative(image=ContentFile(banner(), "a.png"), click_url="https://example.com/?a=1&b=2")
    terms = {"price": Decimal("12.3456"), "notes": "Two\nlines", "constraint": sports}
    live = make.booked(5_000_000_000, -2, 10, name=AWKWARD, creatives=[image], **terms)
    make.deliver(live, 1200, 9, on=-1, creative=image, placement="sidebar", section="sports")
    make.deliver(live, 500, 2, on=None, placement="sidebar", section="sports")
    make.booked(300, name="Held", status="held", hold_until=clock.now() + timedelta(days=2))
    publish()
