"""The filters and tags of the reports: `{% load reports %}`."""

from decimal import Decimal

from django import template

from billing.currency import Currency
from desk.figures import MISSING

register = template.Library()


@register.filter
def amount(number: Decimal | None, currency: Currency) -> str:
    return MISSING if number is None else currency.format(number)
