from decimal import Decimal
from typing import Any

from django.core.management.base import CommandParser

from campaigns.amounts import parse_percent
from campaigns.errors import Refusal
from campaigns.frequency import FrequencyCap
from campaigns.names import attribute_name, attribute_value
from campaigns.numbers import parse_count
from campaigns.vocabulary import Vocabulary
from campaigns.wording import suggestion
from desk.command import AdlotCommand, Result, add_flight_arguments
from desk.selling.answers import answer_to
from engine.allocation import SOLVERS
from inventory.availability.enquiry import Enquiry
from inventory.availability.quotes import QuotePart, available_as_printed, by_value, by_week


class Command(AdlotCommand):
    help = "Say how many impressions can still be sold, and which contracts are in the way."

    def add_arguments(self, parser: CommandParser) -> None:
        add_flight_arguments(parser)
        parser.add_argument("--impressions", help="If this many do not fit, make offers that do.")
        parser.add_argument("--once-per-page", action="store_true", help="Count each page once.")
        parser.add_argument("--frequency-cap", help="For each visitor: 3/day, 5/week or 10/flight.")
        parser.add_argument("--category", default="", help="Keep off the pages of these rivals.")
        parser.add_argument("--sponsorship", action="store_true", help="Give the share on offer.")
        parser.add_argument("--takeover", action="store_true", help="Sponsor every slot.")
        parser.add_argument("--share", help="If this percent does not fit, make offers that do.")
        parser.add_argument("--by", help="Break it down by 'week' or by an attribute.")
        parser.add_argument("--solver", choices=SOLVERS, default="ortools")

    def run(self, **options: Any) -> Result:
        vocabulary, cap, share = Vocabulary.load(), options["frequency_cap"], options["share"]
        enquiry = Enquiry(
            options["start"],
            options["end"],
            vocabulary.parse(options["targeting"]),
            once_per_page=options["once_per_page"],
            frequency=None if cap is None else FrequencyCap.parse(cap),
            category=attribute_value(options["category"]),
            share=None if share is None else parse_percent(share),
            takeover=options["takeover"],
        )
        wanted = parse_count(options["impressions"]) if options["impressions"] else None
        if wanted is not None and wanted < 1:
            raise Refusal("Impressions must be 1 or more.")
        answer = answer_to(enquiry, wanted, options["sponsorship"])
        quote, as_printed = answer.quote, options["solver"] == "pulp"
        return {
            "matched": quote.matched,
            "reachable": quote.reachable,
            "available": available_as_printed(quote.enquiry) if as_printed else quote.available,
            "uncapped": quote.uncapped,
            "available_share": _number(answer.available_share),
            "expected_impressions": answer.expected_impressions,
            "contenders": [{"name": c.contract.name, "cost": c.cost} for c in quote.contenders],
            "offers": [
                {
                    "text": offer.text,
                    "impressions": offer.impressions,
                    "start": offer.enquiry.start,
                    "end": offer.enquiry.end,
                    "targeting": str(offer.enquiry.targeting),
                    "share": _number(offer.enquiry.share),
                    "frequency_cap": offer.enquiry.frequency and str(offer.enquiry.frequency),
                }
                for offer in answer.offers
            ],
            "parts": [
                {"label": part.label, "matched": part.matched, "available": part.available}
                for part in _parts(quote.enquiry, options["by"], vocabulary)
            ],
            "cautions": quote.cautions,
        }

    def describe(self, result: Result) -> str:
        lines = _headlines(result)
        for contender in result["contenders"]:
            cost = "" if contender["cost"] is None else f", which costs {contender['cost']:,}"
            lines.append(f"In the way: {contender['name']}{cost}")
        lines += [f"Would fit: {offer['text']}" for offer in result["offers"]]
        lines += ["{label}: {available:,} of {matched:,}".format(**p) for p in result["parts"]]
        return "\n".join([*lines, *result["cautions"]])


def _headlines(result: Result) -> list[str]:
    if result["available_share"] is not None:
        return [
            "A sponsor can have {available_share:g}% of the page views.".format(**result),
            "Expected impressions: {expected_impressions:,}".format(**result),
        ]
    lines = ["{available:,} of {matched:,} matching impressions are available."]
    if result["uncapped"] is not None:
        lines.append("The frequency cap leaves {available:,} of {uncapped:,}.")
    elif result["reachable"] < result["matched"]:
        lines.append(
            "One contract can have at most {reachable:,}, "
            "because it does not fill every slot of a page."
        )
    return [line.format(**result) for line in lines]


def _number(share: Decimal | None) -> float | None:
    return None if share is None else float(share)


def _parts(enquiry: Enquiry, by: str | None, vocabulary: Vocabulary) -> list[QuotePart]:
    if not by:
        return []
    name, choices = attribute_name(by), ["week", *vocabulary.values]
    if name not in choices:
        raise Refusal(f"There is no breakdown by “{by}”. {suggestion(name, choices)}")
    return by_week(enquiry) if name == "week" else by_value(enquiry, name)
