"""Two advertisers with a contract of one name, in the ad API."""

from campaigns.models import Advertiser
from tests.factories import booked, text_ad, traffic
from tests.serving.rig import schedule


def namesakes():
    """Two contracts called “Sale”, each on every page of a placement of its own."""
    traffic({"placement=a": 9000, "placement=b": 9000})
    for name in "ab":
        terms = {
            "name": "Sale",
            "advertiser": Advertiser.objects.create(name=name),
            "once_per_page": True,
        }
        ads = [text_ad(text=f"From {name}")]
        booked(900, 0, 5, f"placement={name}", creatives=ads, **terms)
    traffic({"placement=a": 1, "placement=b": 1})
    schedule()


def test_a_key_excludes_one_of_them_and_the_name_both(node):
    namesakes()
    [first] = node.tick().ads(placement="a")

    def filled(exclude):
        body = {"placements": [{"placement": name} for name in "ab"], "exclude": [exclude]}
        return [bool(answer["ads"]) for answer in node.post(body).json()["placements"]]

    assert first["contract"] == "Sale"
    assert filled(first["contract_key"]) == [False, True]
    assert filled("Sale") == [False, False]
