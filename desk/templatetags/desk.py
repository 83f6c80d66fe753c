"""The filters and tags that the desk's pages share: `{% load desk %}`."""

from django import template

from campaigns.wording import long_date
from desk import badges, figures
from desk.selling import make_goods, steps

register = template.Library()

register.filter(figures.count)
register.filter(figures.compact)
register.filter(figures.percent)
register.filter(long_date)
register.filter(steps.next_steps)
register.filter(make_goods.missing)
register.filter(badges.status_badge)
