pytest_plugins = ["tests.browser", "tests.sites"]
