"""Adlot's WSGI application, with Django behind it stripped to one JSON view and no middleware."""

from importlib import import_module

from django.conf import settings
from django.http import HttpRequest, JsonResponse
from django.urls import path


def bare(_request: HttpRequest) -> JsonResponse:
    return JsonResponse({"ads": []})


urlpatterns = [path("bare", bare)]
settings.ROOT_URLCONF, settings.MIDDLEWARE = __name__, []
application = import_module("adlot.wsgi").application
