"""The real settings, in a temporary home. Of the environment, only the services are used."""

import atexit
import os
import shutil
import tempfile

for _name in [name for name in os.environ if name.startswith("ADLOT_")]:
    del os.environ[_name]
# A child process that loads these settings shares its parent's home and database.
_home = f"TEST_HOME_OF_ADLOT_{os.environ.get('PYTEST_XDIST_WORKER', 'main')}"
if _home not in os.environ:
    os.environ[_home] = tempfile.mkdtemp(prefix="adlot-tests-")
    atexit.register(shutil.rmtree, os.environ[_home], ignore_errors=True)
os.environ["ADLOT_HOME"] = os.environ[_home]
os.environ["ADLOT_DATABASE_TIMEOUT"] = "600"  # Most tests are one transaction from end to end.

from adlot.settings import *  # noqa: E402, F403
from adlot.settings import DATABASES, LOGGING  # noqa: E402

_database = DATABASES["default"]
# The live server's threads would leave lasting connections open when the database is dropped.
_database["CONN_MAX_AGE"] = 0
if _database["ENGINE"].endswith("sqlite3"):
    # A file, unlike Django's in-memory default, locks as it does in production.
    _database["TEST"] = {"NAME": _database["NAME"]}
    _database["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"

ALLOWED_HOSTS = ["*"]
AXES_ENABLED = False  # It rejects `client.login`, which passes no request.
LOGGING["root"]["handlers"] = []  # pytest captures the records itself.
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # Otherwise every test client scans all static files first.
