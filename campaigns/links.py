"""Where an ad's clicks may lead: only to what is stored with it."""

import re
from typing import NamedTuple, Self
from urllib.parse import unquote

from campaigns import macros

_HOST = r"[\w.-]{1,253}(?::\d{1,5})?"
_ADDRESS = r"""https?(?::|%(?:25)?3A)[^\s"'`<>]+"""
# Scripts write slashes as \/, and addresses inside addresses as %2F.
_NAMED_HOST = re.compile(rf"https?(?::|%3A)(?:\\?/|%2F){{2}}({_HOST})", re.IGNORECASE)
# Nothing but a host comes before the path, so no browser can read another one into it.
_OWN_HOST = re.compile(rf"https?://({_HOST})(?:[/?#]|\Z)", re.IGNORECASE)
_AFTER_MACRO = re.compile(rf"(?:{macros.CLICK.pattern})({_ADDRESS})")
_CLICK_TAG = re.compile(r"\bclickTag\b", re.IGNORECASE)
_CLICK_TAG_VALUE = re.compile(rf"""\bclickTag\d*\s*=\s*["']({_ADDRESS})""", re.IGNORECASE)


class Links(NamedTuple):
    #: Where a click goes that asks for nothing else; "" if the ad has no such address.
    destination: str
    #: The hosts that the ad names, each with its port if it has one.
    hosts: frozenset[str] = frozenset()
    #: Whether its code relies on Adlot to lead a click somewhere.
    needs_destination: bool = False

    @classmethod
    def of(cls, destination: str, source: str = "") -> Self:
        """The links of an ad with this code. Without a destination, the code's own is taken."""
        if not destination and (
            own := _AFTER_MACRO.search(source) or _CLICK_TAG_VALUE.search(source)
        ):
            address = _unescaped(own[1].replace("&amp;", "&"))
            destination = address if _OWN_HOST.match(address) else ""
        hosts = frozenset(host.lower() for host in _NAMED_HOST.findall(f"{destination} {source}"))
        needs = any(use.search(source) for use in (macros.CLICK, macros.DESTINATION, _CLICK_TAG))
        return cls(destination, hosts, needs)

    def landing(self, appended: str) -> str:
        """The address `appended` to a click link if the ad names its host, else the destination."""
        address = _unescaped(appended)
        host = _OWN_HOST.match(address)
        return address if host and host[1].lower() in self.hosts else self.destination


def _unescaped(address: str) -> str:
    """An address as it was before it was escaped once or twice, in full or but for : and /."""
    for _ in range(2):
        if "?" not in address and re.match(r"https?%|.*%(25)?3F", address, re.IGNORECASE):
            address = unquote(address)
    return address
