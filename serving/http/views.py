"""Serving's routes in Django's URLconf."""

import json
from functools import cache
from hmac import compare_digest

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.clickjacking import xframe_options_exempt
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe
from prometheus_client import CONTENT_TYPE_LATEST

from serving.decision.server import AdServer
from serving.http.endpoints import Endpoints
from serving.http.replies import Reply
from serving.monitoring.health import check_health
from serving.monitoring.metrics import exposition


@csrf_exempt
@xframe_options_exempt
def ads(request: HttpRequest, **_: str) -> HttpResponse:
    """The ad endpoints for a server that does not use `adlot.wsgi`, such as `runserver`.

    There are no background threads here, so each request does their work, which is slow.
    """
    server = _server()
    server.refresh(force=True)
    server.sync()
    reply = Endpoints(server).respond(request.META | {"wsgi.input": request})
    server.sync()
    return as_response(reply)


@require_safe
def healthz(_request: HttpRequest) -> HttpResponse:
    return as_response(health_reply())


def health_reply() -> Reply:
    problems = check_health()
    answer = {"status": "failing" if problems else "ok", "problems": problems}
    headers = ("Content-Type", "application/json"), ("Cache-Control", "no-store")
    return Reply(503 if problems else 200, headers, json.dumps(answer).encode())


def as_response(reply: Reply) -> HttpResponse:
    return HttpResponse(reply.body, status=reply.status, headers=dict(reply.headers))


@require_safe
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    token = settings.ADLOT_METRICS_TOKEN
    given = request.headers.get("Authorization", "").encode(errors="replace")
    if (token and compare_digest(given, f"Bearer {token}".encode())) or request.user.is_staff:
        return HttpResponse(exposition(), CONTENT_TYPE_LATEST)
    message = "Send ADLOT_METRICS_TOKEN as a bearer token, or sign in to the admin.\n"
    return HttpResponse(message, "text/plain", 401, headers={"WWW-Authenticate": "Bearer"})


@cache
def _server() -> AdServer:
    return AdServer()
