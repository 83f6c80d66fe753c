"""The placements that get the page views of rows which name none."""

from campaigns.models import Placement
from campaigns.names import DEFAULT_PLACEMENT
from desk.imports.reader.audience import read_name
from desk.imports.reader.options import Options
from desk.imports.reader.remarks import BadFile, Remarks, quoted
from inventory.models import Traffic


class WhichPlacements(BadFile):
    """The file is sound, but the user has to say which placements it is for."""


def named_placements(options: Options) -> list[str]:
    """The placements that the user chose. `top,side` is two, if the site has both."""
    known = set(Placement.objects.values_list("name", flat=True))
    names = []
    for text in (*options.placements, options.placement):
        parts = [read_name(part) for part in text.split(",")]
        is_list = known.issuperset(parts) and ",".join(parts) not in known
        names += parts if is_list else [read_name(text)]
    return list(dict.fromkeys(filter(None, names)))


def assumed_placement(options: Options, remarks: Remarks) -> str:
    """The placement that is meant if none was chosen. Refuses if that is in doubt.

    Making `default` beside a site's own placements would offer the same page views twice.
    """
    known = list(Placement.objects.values_list("name", flat=True))
    if not known or DEFAULT_PLACEMENT in known:
        if len(known) > 1:
            remarks.note(
                f"No placement was chosen, so these page views are for “{DEFAULT_PLACEMENT}” only.",
                "--placement NAME for each placement on those pages",
            )
        return DEFAULT_PLACEMENT
    source = Traffic.Source.FORECAST if options.as_forecast else Traffic.Source.IMPORTED
    if len(known) == 1 and not Traffic.objects.filter(source=source).exists():
        remarks.note(f"These page views are for “{known[0]}”, the site's only placement.")
        return known[0]
    raise WhichPlacements.because(
        f"Which placements are these page views for? The site has {quoted(known)}. Choose every "
        "placement that is on those pages: each gets all of the page views.",
        "--placement NAME, once for each",
    )
