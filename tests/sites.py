"""Real sites in temporary homes, driven from outside as an operator would.

Mark tests that use `site` as `processes`, and those that use `postgres_site` as `services`.
"""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from email.message import Message
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from urllib.parse import urlsplit
from uuid import uuid4

import pytest

from adlot.config import secret
from tests.browser import USER_AGENT

ROOT = Path(__file__).resolve().parent.parent
POSTGRES = os.environ.get("DATABASE_URL") or "postgres://127.0.0.1/postgres"
REDIS = os.environ.get("REDIS_URL") or "redis://127.0.0.1:6379/0"
_NOT_INHERITED = ("ADLOT_", "DJANGO_", "DATABASE_URL", "REDIS_URL")


def wait_for(condition, seconds=60):
    """Poll until `condition()` is true, and return its value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds} s for {condition.__qualname__}.")
        time.sleep(0.1)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as trial:
        return trial.getsockname()[1]


def process_table():
    """The parent of every live process, by id."""
    rows = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid=,stat="], text=True).splitlines()
    return {int(pid): int(parent) for pid, parent, state in map(str.split, rows) if state[0] != "Z"}


@dataclass
class Reply:
    status: int
    headers: Message
    body: bytes

    def json(self):
        return json.loads(self.body)


class Server:
    """A running `serve` or `demo`."""

    def __init__(self, site, command, arguments, port):
        self.port = port
        self.url = f"http://127.0.0.1:{port}"
        stem = site.home.parent / f"{site.home.name}-{uuid4().hex[:8]}"
        self._output, self._log = stem.with_suffix(".out"), stem.with_suffix(".log")
        with self._output.open("w") as output, self._log.open("w") as log:
            self.process = subprocess.Popen(
                [*site.program, command, "--port", str(port), *map(str, arguments)],
                env=site.environment,
                cwd=site.home.parent,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=log,
            )

    def wait_until_ready(self):
        wait_for(lambda: self.output or self.process.poll() is not None, 120)
        assert self.process.poll() is None, self.log

    @property
    def output(self):
        return self._output.read_text()

    @property
    def log(self):
        return self._log.read_text()

    def records(self):
        return [json.loads(line) for line in self.log.splitlines() if line.startswith("{")]

    def children(self):
        """The newest process id of "web server", "quick worker", "slow worker" and "beat"."""
        return {record["child"]: record["pid"] for record in self.records() if "pid" in record}

    def descendants(self, pid=None):
        parents, found = process_table(), [pid or self.process.pid]
        for ancestor in found:
            found += [child for child, parent in parents.items() if parent == ancestor]
        return found[1:]

    def kill(self, child):
        """kill -9 one of `children()` with all its processes. The supervisor restarts it."""
        os.killpg(self.children()[child], signal.SIGKILL)

    def request(self, method, address, body=None, headers=None):
        """Ask this server, whichever host `address` names. Redirects are not followed."""
        target = urlsplit(address)._replace(scheme="", netloc="").geturl()
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request(method, target, body, {"User-Agent": USER_AGENT} | (headers or {}))
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())
        finally:
            connection.close()

    def get(self, address, headers=None):
        return self.request("GET", address, headers=headers)

    def answers(self):
        with suppress(OSError, HTTPException):
            return bool(self.get("/"))
        return False

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        with suppress(subprocess.TimeoutExpired):
            return self.process.wait(30)
        self.process.kill()
        return self.process.wait()


class Site:
    """A home and its settings. On leaving a `with` block, its servers are stopped."""

    def __init__(self, home, program=(sys.executable, ROOT / "manage.py"), **variables):
        self.home = Path(home)
        self.program = [str(part) for part in program]
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(_NOT_INHERITED)}
        self.environment = inherited | {"ADLOT_HOME": str(home)} | variables
        self._servers = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for server in self._servers:
            server.stop()
            print(server.log, file=sys.stderr, end="")

    def run(self, *arguments, check=True, **variables):
        done = subprocess.run(
            [*self.program, *map(str, arguments)],
            env=self.environment | variables,
            cwd=self.home.parent,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=300,
            check=False,
        )
        assert done.returncode == 0 or not check, done.stderr
        return done

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--json").stdout)

    def python(self, code):
        """Run `code` with Django set up for this site, and return what it prints."""
        return self.run("shell", "--no-imports", "--verbosity=0", "-c", code).stdout.strip()

    def sql(self, query, parameters=()):
        """Rows from the site's database, cheaply enough to poll. Placeholders are %s."""
        if url := self.environment.get("DATABASE_URL"):
            import psycopg

            connection = psycopg.connect(url, autocommit=True)
        else:
            import sqlite3

            connection = sqlite3.connect(self.home / "adlot.sqlite3", 60, isolation_level=None)
            query = query.replace("%s", "?")
        try:
            cursor = connection.execute(query, parameters)
            return cursor.fetchall() if cursor.description else []
        finally:
            connection.close()

    def serve(self, *arguments, port=None):
        """Start `serve`, with one web process unless told otherwise, and wait until it answers."""
        return self.start("serve", "--workers", "1", *arguments, port=port)

    def start(self, command, *arguments, port=None):
        server = Server(self, command, arguments, port or free_port())
        self._servers.append(server)
        server.wait_until_ready()
        return server


@contextmanager
def postgres_database(template="template0"):
    """The URL of a new database on the server that DATABASE_URL names."""
    import psycopg

    name = f"adlot_test_{uuid4().hex[:12]}"
    server = urlsplit(POSTGRES)
    base, query = f"{server.scheme}://{server.netloc}", server.query and f"?{server.query}"
    with psycopg.connect(f"{base}/postgres{query}", autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} ENCODING 'UTF8' TEMPLATE {template}")
    try:
        yield f"{base}/{name}{query}"
    finally:
        with psycopg.connect(f"{base}/postgres{query}", autocommit=True) as admin:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(scope="session")
def sqlite_template(tmp_path_factory):
    """The file that `setup` makes. Copying it spares each test that command."""
    site = Site(tmp_path_factory.mktemp("template") / "home")
    site.run("setup")
    return site.home / "adlot.sqlite3"


@pytest.fixture(scope="session")
def postgres_template(tmp_path_factory):
    with postgres_database() as url:
        Site(tmp_path_factory.mktemp("template") / "home", DATABASE_URL=url).run("setup")
        yield urlsplit(url).path.strip("/")


@pytest.fixture
def new_site(tmp_path, request):
    """Makes a site: `new_site(postgres=True, set_up=False, ADLOT_TIME_ZONE="Asia/Kolkata")`."""
    with ExitStack() as stack:

        def make(postgres=False, set_up=True, **variables):
            home = tmp_path / f"home-{uuid4().hex[:6]}"
            if set_up:
                home.mkdir(0o700)
                secret.store(secret.generate(), home)
            if postgres:
                template = request.getfixturevalue("postgres_template") if set_up else "template0"
                url = stack.enter_context(postgres_database(template))
                variables = {"DATABASE_URL": url, "REDIS_URL": REDIS} | variables
            elif set_up:
                shutil.copy(request.getfixturevalue("sqlite_template"), home)
            return stack.enter_context(Site(home, **variables))

        yield make


@pytest.fixture
def site(new_site):
    return new_site()


@pytest.fixture
def postgres_site(new_site):
    return new_site(postgres=True)
