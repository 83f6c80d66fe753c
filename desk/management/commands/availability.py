from typing import Any

from django.core.management.base import CommandParser

from campaigns.errors import Refusal
from campaigns.names import attribute_name
from campaigns.numbers import parse_count
from campaigns.vocabulary import Vocabulary
from campaigns.wording import suggestion
from desk.command import AdlotCommand, Result, add_flight_arguments
from engine.allocation import SOLVERS
from inventory.availability.enquiry import Enquiry
from inventory.availability.offers import offers
from inventory.availability.quotes import QuotePart, available_as_printed, by_value, by_week, quote


class Command(AdlotCommand):
    help = "Say how many impressions can still be sold, and which contracts are in the way."

    def add_arguments(self, parser: CommandParser) -> None:
        add_flight_arguments(parser)
        parser.add_argument("--impressions", help="If this many do not fit, make offers that do.")
        parser.add_argument("--once-per-page", action="store_true", help="Count each page once.")
        parser.add_argument("--by", help="Break it down by 'week' or by an attribute.")
        parser.add_argument("--solver", choices=SOLVERS, default="ortools")

    def run(self, **options: Any) -> Result:
        vocabulary = Vocabulary.load()
        enquiry = Enquiry(
            options["start"],
            options["end"],
            vocabulary.parse(options["targeting"]),
            once_per_page=options["once_per_page"],
        )
        wanted = parse_count(options["impressions"]) if options["impressions"] else None
        if wanted is not None and wanted < 1:
            raise Refusal("Impressions must be 1 or more.")
        answer = quote(enquiry)
        as_printed = options["solver"] == "pulp"
        return {
            "matched": answer.matched,
            "reachable": answer.reachable,
            "available": available_as_printed(enquiry) if as_printed else answer.available,
            "contenders": [{"name": c.contract.name, "cost": c.cost} for c in answer.contenders],
            "offers": [
                {
                    "text": offer.text,
                    "impressions": offer.impressions,
                    "end": offer.enquiry.end,
                    "targeting": str(offer.enquiry.targeting),
                }
                for offer in offers(answer, wanted or 0)
            ],
            "parts": [
                {"label": part.label, "matched": part.matched, "available": part.available}
                for part in _parts(enquiry, options["by"], vocabulary)
            ],
            "cautions": answer.cautions,
        }

    def describe(self, result: Result) -> str:
        lines = [
            "{available:,} of {matched:,} matching impressions are available.".format(**result)
        ]
        if result["reachable"] < result["matched"]:
            lines.append(
                f"One contract can have at most {result['reachable']:,}, "
                "because it does not fill every slot of a page."
            )
        for contender in result["contenders"]:
            cost = "" if contender["cost"] is None else f", which costs {contender['cost']:,}"
            lines.append(f"In the way: {contender['name']}{cost}")
        lines += [f"Would fit: {offer['text']}" for offer in result["offers"]]
        lines += ["{label}: {available:,} of {matched:,}".format(**p) for p in result["parts"]]
        return "\n".join([*lines, *result["cautions"]])


def _parts(enquiry: Enquiry, by: str | None, vocabulary: Vocabulary) -> list[QuotePart]:
    if not by:
        return []
    name, choices = attribute_name(by), ["week", *vocabulary.values]
    if name not in choices:
        raise Refusal(f"There is no breakdown by “{by}”. {suggestion(name, choices)}")
    return by_week(enquiry) if name == "week" else by_value(enquiry, name)
