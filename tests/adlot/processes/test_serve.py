import io
import signal
import socket

import pytest
from PIL import Image

from tests.sites import process_table, wait_for

CHILDREN = {"web server", "quick worker", "slow worker", "beat"}


def none_alive(pids):
    return not process_table().keys() & set(pids)


def add_expired_session(site):
    site.sql("INSERT INTO django_session VALUES ('old', '', '2001-01-01 00:00:00')")


def sessions_cleared(site):
    return not site.sql("SELECT * FROM django_session")


@pytest.mark.processes
def test_a_site_serves_works_restarts_dead_children_and_stops_cleanly(site):
    add_expired_session(site)
    banner = io.BytesIO()
    Image.new("RGB", (3, 3)).save(banner, "PNG")
    (site.home / "media/creatives").mkdir(parents=True)
    (site.home / "media/creatives/a.png").write_bytes(banner.getvalue())

    server = site.serve()

    assert server.url in server.output
    assert server.get("/admin/login/").status == 200
    assert server.get("/static/unfold/css/styles.css").status == 200
    assert server.get("/media/creatives/a.png").body == banner.getvalue()
    assert b"DEBUG" not in server.get("/no/such/page").body
    wait_for(lambda: sessions_cleared(site))

    first = server.children()
    assert set(first) == CHILDREN
    everyone = server.descendants()
    for child in ("web server", "quick worker"):
        server.kill(child)
        wait_for(lambda child=child: server.children()[child] != first[child])
    wait_for(server.answers)

    everyone += server.descendants()
    assert server.stop(signal.SIGINT) == 0
    wait_for(lambda: none_alive(everyone), 5)
    assert len(server.records()) == len(server.log.splitlines())


@pytest.mark.processes
def test_a_taken_port_is_refused_and_a_killed_supervisor_leaves_no_orphan(site):
    server = site.serve("--only", "web")
    assert set(server.children()) == {"web server"}

    second = site.run("serve", "--port", server.port, check=False)
    assert second.returncode == 1
    assert f"Port {server.port} is in use" in second.stderr

    everyone = server.descendants()
    server.stop(signal.SIGKILL)
    wait_for(lambda: none_alive(everyone), 20)


@pytest.mark.services
def test_a_worker_node_runs_tasks_through_redis_and_opens_no_port(postgres_site):
    add_expired_session(postgres_site)

    server = postgres_site.serve("--only", "workers")

    wait_for(lambda: sessions_cleared(postgres_site))
    assert set(server.children()) == CHILDREN - {"web server"}
    assert not (postgres_site.home / "queue").exists()
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", server.port))
