"""`{% load reports %}`"""

from decimal import Decimal

from django import template

from desk.figures import MISSING
from desk.reports.currency import Currency

register = template.Library()


@register.filter
def amount(number: Decimal | None, currency: Currency) -> str:
    return MISSING if number is None else currency.format(number)
