"""Who a request is from and for: forwarded headers, and the origin that only creatives have."""

from collections.abc import Callable
from ipaddress import IPv4Address, IPv6Address, ip_address

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseNotFound

from serving.http.frames import is_for_creative_origin

View = Callable[[HttpRequest], HttpResponse]


def trusted_proxy(get_response: View) -> View:
    """Middleware that restores the client's address, on which login throttling depends."""

    def middleware(request: HttpRequest) -> HttpResponse:
        meta = request.META
        client = _parse(meta.get("REMOTE_ADDR", ""))
        if not _is_trusted(client):
            meta.pop("HTTP_X_FORWARDED_PROTO", None)
        # Each proxy appends its peer, so a client can forge only what stands to the left.
        hops = meta.get("HTTP_X_FORWARDED_FOR", "").split(",")
        while _is_trusted(client) and hops and (client := _parse(hops.pop())):
            meta["REMOTE_ADDR"] = str(client)
        return get_response(request)

    return middleware


def creatives_apart(get_response: View) -> View:
    """Middleware that keeps the admin off `ADLOT_CREATIVE_URL`, where ads' scripts run."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if is_for_creative_origin(request.META) and not request.path_info.startswith("/ads/"):
            return HttpResponseNotFound("This address serves only creatives.\n", "text/plain")
        return get_response(request)

    return middleware


def _parse(text: str) -> IPv4Address | IPv6Address | None:
    try:
        address = ip_address(text.strip())
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def _is_trusted(address: IPv4Address | IPv6Address | None) -> bool:
    return address is not None and any(address in net for net in settings.ADLOT_TRUSTED_PROXY)
