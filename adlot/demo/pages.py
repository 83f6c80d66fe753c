"""The made-up publisher's front page, which carries the tag as a real one would."""

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from adlot.demo.home import is_demo

HEADLINES = {
    "news": "Harbour bridge reopens a week early",
    "sports": "Rowers take the bay cup by a length",
    "business": "The cannery is back, and it is hiring",
    "travel": "Three islands, two ferries, one weekend",
    "food": "What to do with too many mussels",
}


@require_safe
def sample_page(request: HttpRequest, section: str = "news") -> HttpResponse:
    if section not in HEADLINES or not is_demo(settings.ADLOT_HOME):
        raise Http404
    context = {"section": section, "sections": HEADLINES, "headline": HEADLINES[section]}
    return render(request, "demo/page.html", context)
