"""The three routes by which a contract is written. Each returns it, or the words of the refusal."""

import csv
import io
from datetime import UTC, datetime

import pytest

from campaigns import clock
from campaigns.models import Contract
from desk.imports.reader.remarks import BadFile
from tests.desk.admin.posts import ADD, errors, terms, url_of
from tests.desk.api.clients import client_of
from tests.desk.imports.files import import_contracts
from tests.factories import traffic


@pytest.fixture
def berlin(db, settings):
    """A site in Berlin on 2 May 2027, with 1,000 page views a day."""
    settings.TIME_ZONE = "Europe/Berlin"
    with clock.simulated(lambda: datetime(2027, 5, 2, 12, tzinfo=UTC)):
        traffic(1000)
        yield


@pytest.fixture
def routes(berlin, admin_client, admin_user):
    """By name, functions that write the site's one contract, whether or not it exists."""
    api = client_of(admin_user)

    def by_admin(**fields):
        stored = Contract.objects.first()
        posted = {name: "" if value is None else value for name, value in terms(**fields).items()}
        response = admin_client.post(url_of(stored) if stored else ADD, posted)
        return Contract.objects.get() if response.status_code == 302 else str(errors(response))

    def by_api(**fields):
        stored, body = Contract.objects.first(), terms(**{"impressions": 1000} | fields)
        if body["impressions"] is None:
            del body["impressions"]
        if stored:
            response = api.patch(f"contracts/{stored.pk}/", body)
        else:
            response = api.post("contracts/", body)
        return Contract.objects.get() if response.status_code < 300 else response.json()["detail"]

    def by_file(**fields):
        row, file = terms(**fields) | {"advertiser": "Example Ltd"}, io.StringIO()
        if row.get("frequency_cap") is not None:
            row["frequency_cap"] = f"{row['frequency_cap']}/{row.pop('frequency_period', 'day')}"
        headings = [{"name": "contract", "price": "cpm"}.get(name, name) for name in row]
        csv.writer(file).writerows([headings, row.values()])
        try:
            import_contracts(file.getvalue(), update=True)
        except BadFile as bad:
            return str(bad)
        return Contract.objects.get()

    return {"admin": by_admin, "api": by_api, "file": by_file}


@pytest.fixture(params=["admin", "api", "file"])
def write(request, routes):
    return routes[request.param]
