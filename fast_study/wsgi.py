import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fast_study.settings")

_site = get_wsgi_application()

from fast_study.operations.health import with_health_check  # noqa: E402 (it needs the models)

application = with_health_check(_site)
