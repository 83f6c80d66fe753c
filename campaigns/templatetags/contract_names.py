"""`{% contract_name contract %}`, for lists that do not show the advertiser."""

from typing import Any

from django.template import Context, Library

from campaigns.contract_names import shared_names
from campaigns.models import Contract

register = Library()


@register.simple_tag(takes_context=True)
def contract_name(context: Context, contract: Contract) -> str:
    """Its name, and its advertiser's if that tells it from another. A page takes one query."""
    of_page: dict[Any, Any] = context.render_context.dicts[0]
    if "shared_names" not in of_page:
        of_page["shared_names"] = shared_names()
    return str(of_page["shared_names"].get(contract.pk, contract.name))
