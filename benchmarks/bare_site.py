"""The least that Django can do: one view, no middleware, one row inserted. Served as `serve` is."""

import socket

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.http import HttpResponseRedirect
from django.urls import path

from fast_study.cli.database import set_up_django


def insert(request):
    from fast_study.audit.models import Event

    Event.objects.create(action="bare", detail=request.POST["detail"])
    return HttpResponseRedirect("/")


urlpatterns = [path("", insert)]

if __name__ == "__main__":
    set_up_django()
    settings.MIDDLEWARE, settings.ROOT_URLCONF = [], __name__

    from fast_study.operations.service import web_server

    listener = socket.create_server(("127.0.0.1", 0))
    serve = web_server(get_wsgi_application(), listener)
    print(f"ready at http://127.0.0.1:{listener.getsockname()[1]}/", flush=True)
    serve()
