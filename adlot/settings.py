"""Settings, all read from the environment."""

SECRET_KEY = "unset"
INSTALLED_APPS: list[str] = []
USE_TZ = True
