import gc

pytest_plugins = ["tests.browser", "tests.sites"]


def pytest_addoption(parser):
    text = "Store this release's site and public names, for later releases to be tested against."
    parser.addoption("--record", action="store_true", help=text)


def pytest_collection_finish():
    """With Python's defaults, a tenth of the tests' time goes to searching for cycles."""
    gc.freeze()
    gc.set_threshold(20_000)
