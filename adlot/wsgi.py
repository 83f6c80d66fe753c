"""The WSGI entry: the ad endpoints, with Django behind them.

Importing it starts threads, so a server that forks must import it in each worker.
"""

import os
from wsgiref.types import WSGIApplication

from django.core.wsgi import get_wsgi_application


def _start() -> WSGIApplication:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "adlot.settings")
    django = get_wsgi_application()
    # These import models, which need Django to be set up.
    from serving.decision.background import Background
    from serving.decision.server import AdServer
    from serving.http.wsgi import with_ads

    server = AdServer()
    Background(server).start()
    return with_ads(server, django)


application = _start()
