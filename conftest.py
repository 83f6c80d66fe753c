pytest_plugins = ["tests.browser", "tests.sites"]


def pytest_addoption(parser):
    text = "Store this release's site and public names, for later releases to be tested against."
    parser.addoption("--record", action="store_true", help=text)
