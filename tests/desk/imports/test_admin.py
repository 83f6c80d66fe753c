import pytest
from django.contrib.auth.models import Permission
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from desk.imports.models import Upload
from tests.browser import accessibility_violations
from tests.desk.imports.files import stored_traffic, xlsx

ADD = reverse("admin:imports_upload_add")
LIST = reverse("admin:imports_upload_changelist")
SESSIONS = "Date,Channel,<b>Users</b>,Sessions\n2024-03-13,<i>Direct</i>,3,500\n"


def send(client, content, kind="traffic"):
    data = content.encode() if isinstance(content, str) else content
    return client.post(ADD, {"kind": kind, "file": SimpleUploadedFile("a.csv", data)}, follow=True)


def submit(client, page, **changes):
    """Send the form on `page` as a browser would."""
    shown = {f.name: f.value() for f in page.context["form"] if f.value() not in (None, False)}
    return client.post(page.request["PATH_INFO"], shown | changes, follow=True)


def test_upload_correct_and_confirm(admin_client):
    page = send(admin_client, SESSIONS)
    assert "There is no pageviews column" in page.text
    assert "--map" not in page.text
    assert "<b>Users" not in page.text
    page = submit(admin_client, page, use_3="pageviews", name_1="Source", placement="Top")
    assert "Would import 500 page views" in page.text
    assert "<i>direct" not in page.text
    assert stored_traffic() == []
    done = submit(admin_client, page, confirm="1")
    assert "Imported 500 page views" in done.text
    assert stored_traffic() == ["2024-03-13 0+24 placement=top; source=<i>direct</i>: 500"]
    assert "Imported 500 page views" in submit(admin_client, page, confirm="1").text
    assert "a.csv" in admin_client.get(LIST).text


def test_changes_made_with_the_import_button_are_previewed_first(admin_client):
    page = send(admin_client, "date,views\n2024-03-13,5\n", "forecast")
    page = submit(admin_client, page, slots="2", confirm="1")
    assert "Would import a forecast of 5" in page.text
    assert stored_traffic() == []


def test_a_stale_page_confirms_nothing(admin_client):
    stale = send(admin_client, "date,views\n2024-03-13,5\n")
    submit(admin_client, stale, placement="top")
    assert "changed after you opened" in submit(admin_client, stale, confirm="1").text
    assert stored_traffic() == []


def test_two_columns_cannot_share_a_use(admin_client):
    page = submit(admin_client, send(admin_client, SESSIONS), use_2="pageviews", use_3="pageviews")
    assert "Another column has this use too" in page.text


def test_another_sheet_has_its_columns_detected_afresh(admin_client):
    book = xlsx(
        A=[["date", "views"], ["2024-03-13", 5]], B=[["Ad requests", "Day"], [7, "20240313"]]
    )
    page = submit(admin_client, send(admin_client, book), table="2")
    assert "Would import 7 page views" in page.text


@pytest.fixture
def allowed(client, django_user_model):
    def sign_in(*codenames):
        user = django_user_model.objects.create(username="staff", is_staff=True)
        user.user_permissions.set(Permission.objects.filter(codename__in=codenames))
        client.force_login(user)
        return client

    return sign_in


def test_a_seller_imports_contracts_only(admin_client, allowed):
    traffic = send(admin_client, "date,views\n2024-03-13,5\n")
    seller = allowed("add_upload", "add_contract")
    assert "kind" in send(seller, SESSIONS).context["form"].errors
    assert submit(seller, traffic, confirm="1").status_code == 404
    assert "There is no advertiser column" in send(seller, SESSIONS, "contracts").text
    assert seller.get(LIST).context["cl"].result_count == 1


def test_changing_contracts_takes_its_own_permission(allowed):
    page = send(allowed("add_upload", "add_contract"), SESSIONS, "contracts")
    assert "update" not in page.context["form"].fields


@pytest.mark.parametrize("codenames", [["view_upload"], ["add_upload"], ["add_traffic"]])
def test_others_import_nothing(allowed, codenames):
    viewer = allowed(*codenames)
    pages = [viewer.get(LIST), viewer.get(f"{LIST}1/"), send(viewer, SESSIONS)]
    assert [page.status_code for page in pages] == [403] * 3
    assert not Upload.objects.exists()


def test_downloads_need_the_permission_to_view(allowed):
    viewer, contracts = allowed("view_contract"), reverse("admin:imports_export_contracts")
    assert viewer.get(reverse("admin:imports_export_traffic")).status_code == 403
    assert viewer.get(contracts).content.decode("utf-8-sig").startswith("advertiser,contract,")
    assert viewer.get(contracts, {"format": "xlsx"}).content.startswith(b"PK")
    assert viewer.get(contracts, {"format": "pdf"}).status_code == 404


@pytest.mark.browser
def test_in_a_browser(admin_page):
    page = admin_page
    page.goto(ADD)
    file = {"name": "a.csv", "mimeType": "text/csv", "buffer": SESSIONS.encode()}
    page.locator("input[type=file]").set_input_files(file)
    page.get_by_role("button", name="Upload and check").click()
    page.get_by_label("Use of Sessions").select_option("Page views")
    page.get_by_label("Attribute name for Channel").press("Enter")
    page.get_by_text("Would import 500 page views").wait_for()
    assert accessibility_violations(page) == []
    page.get_by_role("button", name="Import", exact=True).click()
    page.get_by_text("Imported 500 page views").wait_for()
    assert len(stored_traffic()) == 1


def test_a_doubtful_column_stays_in_question_until_it_is_chosen(admin_client):
    page = submit(admin_client, send(admin_client, "Date,Requests\n2024-03-13,5\n"), slots="2")
    assert "Nothing in the file shows" in page.text
    assert "Would import 5" in submit(admin_client, page, use_1="pageviews").text


def test_rival_columns_can_be_chosen_between(admin_client):
    page = send(admin_client, "Date,Views (app),Views (web)\n2024-03-13,5,8\n")
    assert "Would import 8" in submit(admin_client, page, use_2="pageviews").text


def test_rows_can_be_chosen_and_stay_chosen(admin_client):
    file = "Date,Segment,Views\n2024-03-13,New Users,5\n2024-03-13,Paid Traffic,8\n"
    page = submit(admin_client, send(admin_client, file), only="Segment")
    assert "as COLUMN=VALUE" in page.text
    page = submit(admin_client, page, only="Segment=Paid Traffic")
    assert "Imported 8 page views" in submit(admin_client, page, confirm="1").text
