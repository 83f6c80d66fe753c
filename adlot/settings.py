"""Settings, all read from the environment; docs/operation.md lists the variables.

Importing this module creates no file. The `setup` command does that.
"""

import os
import sys
from datetime import timedelta
from hashlib import sha256
from pathlib import Path

from adlot import logs, theme
from adlot.config import secret, services, values
from adlot.config.environment import Environment
from desk.api import config as api

PACKAGE = Path(__file__).resolve().parent
_environment = Environment(os.environ)
_read = _environment.read

# The site

ADLOT_HOME = _read("ADLOT_HOME", values.folder, values.DEFAULT_HOME)
#: Empty until `setup` has run, and `serve` refuses to start until then.
ADLOT_SECRET_KEY = _read("ADLOT_SECRET_KEY", lambda given: secret.resolve(given, ADLOT_HOME))
#: With no closing slash. Empty means that links use the address of the request.
ADLOT_PUBLIC_URL = _read("ADLOT_PUBLIC_URL", values.origin)
#: A second origin for the frames of HTML ads. Empty means that those have no origin at all.
ADLOT_CREATIVE_URL = _read("ADLOT_CREATIVE_URL", lambda url: values.apart(url, ADLOT_PUBLIC_URL))
ADLOT_COUNTRY_HEADER = _read("ADLOT_COUNTRY_HEADER", values.header_name)
#: Empty means that no token opens /metrics.
ADLOT_METRICS_TOKEN = _read("ADLOT_METRICS_TOKEN", values.token)

SECRET_KEY = ADLOT_SECRET_KEY or secret.generate()
DEBUG = _read("ADLOT_DEBUG", values.switch, "off")
TIME_ZONE = _read("ADLOT_TIME_ZONE", values.time_zone, "UTC")
USE_TZ = True
USE_I18N = False
LOGGING = logs.configuration(
    _read(
        "ADLOT_LOG_FORMAT", values.one_of("json", "text"), "text" if sys.stderr.isatty() else "json"
    ),
    _read("ADLOT_LOG_LEVEL", values.one_of("debug", "info", "warning", "error"), "info"),
)

# The application

INSTALLED_APPS = [
    "unfold",
    "unfold.contrib.filters",
    "unfold.contrib.forms",
    "unfold.contrib.simple_history",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "simple_history",
    "adlot",
    "campaigns",
    "inventory",
    "scheduling",
    "billing",
    "serving",
    "desk",
    "desk.reports",
    "desk.api",
    "desk.imports",
    "desk.dashboards",
]

MIDDLEWARE = [
    "adlot.proxy.trusted_proxy",
    "adlot.proxy.creatives_apart",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "adlot.unavailable.DatabaseTimeoutMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "adlot.zones.site_zone",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "simple_history.middleware.HistoryRequestMiddleware",
    "axes.middleware.AxesMiddleware",
]

REST_FRAMEWORK = api.REST_FRAMEWORK
SPECTACULAR_SETTINGS = api.SPECTACULAR_SETTINGS

ROOT_URLCONF = "adlot.urls"
UNFOLD = theme.UNFOLD

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # A wheel carries the templates inside this package; a checkout has them beside it.
        "DIRS": [PACKAGE / "templates", PACKAGE.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

# Addresses and HTTPS

_https = ADLOT_PUBLIC_URL.startswith("https://")
ADLOT_TRUSTED_PROXY = _read(
    "ADLOT_TRUSTED_PROXY", values.networks, "127.0.0.1,::1" if _https else ""
)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *_read("ADLOT_ALLOWED_HOSTS", values.hosts)]
if ADLOT_PUBLIC_URL:
    ALLOWED_HOSTS.append(values.host_of(ADLOT_PUBLIC_URL))
    CSRF_TRUSTED_ORIGINS = [ADLOT_PUBLIC_URL]
if ADLOT_TRUSTED_PROXY:
    # `adlot.proxy` drops this header when anyone else sends it.
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
if _https:
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_SSL_REDIRECT = True
    SECURE_SSL_HOST = ADLOT_PUBLIC_URL.removeprefix("https://")
    SECURE_REDIRECT_EXEMPT = [r"^healthz$", r"^metrics$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

# Logins

LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
# Both together, so that a stranger cannot lock a colleague out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_COOLOFF_MESSAGE = "Too many wrong passwords. Try again in 15 minutes."
AXES_RESET_ON_SUCCESS = True
AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = False
AXES_VERBOSE = False

# Database and files

#: In seconds. `campaigns.timeouts` derives PostgreSQL's limits from it.
ADLOT_DATABASE_TIMEOUT = _read("ADLOT_DATABASE_TIMEOUT", values.seconds, services.DATABASE_TIMEOUT)
DATABASES = {
    "default": _read(
        "DATABASE_URL", lambda url: services.database(url, ADLOT_HOME, ADLOT_DATABASE_TIMEOUT)
    )
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

STORAGES = {
    "default": {
        "BACKEND": _read(
            "ADLOT_STORAGE", services.storage_backend, "adlot.durability.DurableStorage"
        ),
        "OPTIONS": _read("ADLOT_STORAGE_OPTIONS", services.storage_options, "{}"),
    },
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
MEDIA_ROOT = ADLOT_HOME / "media"
MEDIA_URL = "/media/"
STATIC_URL = "/static/"
# Static files are served from the packages that hold them, so there is nothing to collect.
WHITENOISE_USE_FINDERS = True

# Mail

_mail = _read("ADLOT_MAIL_URL", services.mail_server)
ADLOT_MAIL_ENABLED = bool(_mail.host)
EMAIL_BACKEND = f"django.core.mail.backends.{'smtp' if _mail.host else 'dummy'}.EmailBackend"
EMAIL_HOST, EMAIL_PORT = _mail.host, _mail.port
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = _mail.user, _mail.password
EMAIL_USE_TLS, EMAIL_USE_SSL = _mail.starttls, _mail.tls
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = SERVER_EMAIL = _read(
    "ADLOT_MAIL_FROM", services.mail_address, services.usual_sender(ADLOT_PUBLIC_URL)
)

# Background work

REDIS_URL = _read("REDIS_URL", services.redis_url)
ADLOT_QUEUE_FOLDER = ADLOT_HOME / "queue"
CELERY_BROKER_URL = REDIS_URL or "filesystem://localhost"
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, object]
if REDIS_URL:
    # A site's nodes share the secret, so this keeps two sites on one Redis apart.
    _site = sha256(f"queue {SECRET_KEY}".encode()).hexdigest()[:12]
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "global_keyprefix": f"adlot:{_site}:",
        # Without these, Kombu waits for ever on a connection that has gone silent.
        "socket_timeout": 5,
        "socket_connect_timeout": 5,
        "socket_keepalive": True,
        "health_check_interval": 5,
        # After an acknowledgement that failed, a worker would take no other task.
        "ack_emulation": False,
    }
else:
    CELERY_BROKER_TRANSPORT = "adlot.broker:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(ADLOT_QUEUE_FOLDER),
        "data_folder_out": str(ADLOT_QUEUE_FOLDER),
        "control_folder": str(ADLOT_QUEUE_FOLDER / "control"),
        "polling_interval": 0.25,
    }
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_DEFAULT_QUEUE = "slow"
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1

_environment.refuse_misspellings()
