from urllib.parse import urlencode

from django.conf import settings
from django.http import HttpRequest

from campaigns import clock
from campaigns.models import Placement
from campaigns.vocabulary import Vocabulary
from inventory.models import Fill
from serving.admin.markup import example_attributes, script_snippet, slot_snippet
from serving.admin.pages import AdminPage, admin_page
from serving.http.incoming import origin


@admin_page("campaigns.view_placement")
def snippet_page(request: HttpRequest) -> AdminPage:
    placements = {placement.name: placement for placement in Placement.objects.all()}
    context: dict[str, object] = {"placements": placements}
    if placements:
        chosen = placements.get(request.GET.get("placement", ""), next(iter(placements.values())))
        detects_country = bool(settings.ADLOT_COUNTRY_HEADER)
        examples = example_attributes(Vocabulary.load(), detects_country=detects_country)
        context |= {
            "placement": chosen,
            "script": script_snippet(origin(request.META)),
            "slot": slot_snippet(chosen, examples),
            "examples": examples,
            "query": urlencode({"placement": chosen.name, **examples}),
            "has_public_url": bool(settings.ADLOT_PUBLIC_URL),
            "fill": Fill.objects.filter(placement=chosen, date=clock.today()).first(),
        }
    return AdminPage("snippet.html", "Page tag", context)
