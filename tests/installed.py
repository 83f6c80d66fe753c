"""Tries an installed `adlot` far from the checkout.

python -m tests.installed PATH/bin/adlot [--demo]
"""

import json
import re
import sys
from tempfile import TemporaryDirectory

from tests.sites import Site, wait_for


def check_pages(server):
    login = server.get("/admin/login/")
    assert login.status == 200
    assets = re.findall(r'"(/static/[^"]+)"', login.body.decode())
    assert any(asset.startswith("/static/desk/") for asset in assets)
    for address in [*assets, "/ads/v1/tag.js"]:
        assert server.get(address).status == 200, address
    wait_for(lambda: server.get("/healthz").status == 200)


def check_demo(demo):
    assert json.loads(demo.output)["url"] == demo.url
    assert b"data-adlot" in demo.get("/demo/").body
    (ad,) = demo.get("/ads/v1/decision?placement=sidebar&section=news").json()["ads"]
    assert demo.get(re.search(r'src="([^"]+)"', ad["html"])[1]).status == 200
    assert demo.stop() == 0


def main(program, with_demo):
    with TemporaryDirectory() as folder, Site(f"{folder}/home", [program]) as site:
        site.run("setup")
        site.run("check", "--deploy", "--fail-level=WARNING", ADLOT_PUBLIC_URL="https://a.example")
        server = site.serve()
        check_pages(server)
        assert server.stop() == 0
        if with_demo:
            check_demo(site.start("demo", "--json"))


if __name__ == "__main__":
    main(sys.argv[1], with_demo="--demo" in sys.argv)
