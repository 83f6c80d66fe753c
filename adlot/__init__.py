"""The project: settings, URLs, the Celery app, the WSGI entry and the `adlot` command."""

import forwarding

forwarding.install()
