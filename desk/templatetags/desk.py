"""The filters and tags that the desk's pages share: `{% load desk %}`."""

from django import template

from campaigns import wording
from campaigns.deal_terms import describe_quantity
from desk import badges, figures
from desk.selling import make_goods, steps

register = template.Library()

register.filter(figures.count)
register.filter(figures.compact)
register.filter(figures.percent)
register.filter(wording.long_date)
register.filter("share", wording.percent)
register.filter("quantity", describe_quantity)
register.filter(steps.next_steps)
register.filter(make_goods.missing)
register.filter(badges.status_badge)
