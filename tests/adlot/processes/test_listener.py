import socket

import pytest

from adlot.processes.listener import Listener
from campaigns.errors import Refusal


def test_a_port_is_taken_even_if_its_owner_would_share_it():
    with socket.create_server(("127.0.0.1", 0), reuse_port=True) as owner:
        port = owner.getsockname()[1]
        with pytest.raises(Refusal, match=f"Port {port} is in use"):
            Listener.free("127.0.0.1", port)


def test_port_0_becomes_a_free_port_and_a_name_its_address():
    listener = Listener.free("localhost", 0)

    assert listener.port > 0
    assert listener.url == f"http://127.0.0.1:{listener.port}"


@pytest.mark.parametrize(("ip", "url"), [("0.0.0.0", "127.0.0.1:80"), ("::", "[::1]:80")])
def test_a_server_on_every_address_is_reached_by_loopback(ip, url):
    assert Listener(ip, 80).url == f"http://{url}"
