"""The filters and tags that the desk's pages share: `{% load desk %}`."""

from django import template

from billing.earnings import is_estimated
from campaigns import deal_terms, wording
from campaigns.audience import audience_of
from desk import badges, figures
from desk.selling import make_goods, steps

register = template.Library()

register.filter(figures.count)
register.filter(figures.compact)
register.filter(figures.percent)
register.filter(wording.long_date)
register.filter("share", wording.percent)
register.filter("quantity", deal_terms.describe_quantity)
register.filter(deal_terms.describe_share)
register.filter(deal_terms.fulfilled)
register.filter(audience_of)
register.filter(is_estimated)
register.filter(steps.next_steps)
register.filter(make_goods.missing)
register.filter(badges.status_badge)
