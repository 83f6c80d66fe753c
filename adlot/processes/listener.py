"""The address that the web server listens on."""

import errno
import socket
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from ipaddress import ip_address
from typing import Self

from adlot.config.values import bracketed
from campaigns.errors import Refusal

#: Connections that the system holds until a process takes them.
BACKLOG = 4096


@dataclass(frozen=True)
class Listener:
    ip: str
    port: int

    @classmethod
    def free(cls, host: str, port: int) -> Self:
        """A listener on this address, or a refusal if it cannot be had."""
        try:
            family, *_, place = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
            with socket.create_server((str(place[0]), port), family=family) as trial:
                return cls(*trial.getsockname()[:2])
        except (socket.gaierror, UnicodeError):
            raise Refusal(f"“{host}” is not a known host. Give --host an IP address.") from None
        except OSError as error:
            causes: dict[int | None, str] = {
                errno.EADDRINUSE: f"Port {port} is in use. Stop the program that has it, "
                "or choose another with --port.",
                errno.EACCES: f"This user may not open port {port}. Choose one above 1023.",
                errno.EADDRNOTAVAIL: f"{host} is not an address of this machine. Check --host.",
            }
            raise Refusal(causes.get(error.errno, f"Cannot listen on {host}: {error}")) from None

    def open(self) -> socket.socket:
        """The listening socket. On `::` it takes IPv4 too."""
        family = socket.AF_INET6 if ":" in self.ip else socket.AF_INET
        return socket.create_server(
            (self.ip, self.port), family=family, backlog=BACKLOG, dualstack_ipv6=self.ip == "::"
        )

    @property
    def everywhere(self) -> bool:
        return ip_address(self.ip).is_unspecified

    @property
    def host(self) -> str:
        """The name under which this machine reaches it."""
        return bracketed({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.ip, self.ip))

    @property
    def url(self) -> str:
        return f"http://{self.host}:{self.port}"

    def answers(self) -> bool:
        connection = HTTPConnection(f"{self.host}:{self.port}", timeout=2)
        try:
            connection.request("HEAD", "/")
            connection.getresponse()
        except (OSError, HTTPException):
            return False
        finally:
            connection.close()
        return True
