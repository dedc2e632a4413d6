from django.urls import include, path

from fast_study.exchange.api import reference, routing
from fast_study.exchange.views import exports, imports

app_name = "exchange"

urlpatterns = [
    path("studies/<slug:key>/imports/", imports.imports, name="imports"),
    path("studies/<slug:key>/imports/empty/", imports.empty_file, name="empty_file"),
    path("imports/<int:pk>/", imports.one_import, name="import"),
    path("imports/<int:pk>/columns/", imports.columns, name="import_columns"),
    path("imports/<int:pk>/mapping/", imports.mapping, name="import_mapping"),
    path("imports/<int:pk>/discard/", imports.discard, name="import_discard"),
    path("studies/<slug:key>/exports/", exports.exports, name="exports"),
    path("exports/<int:pk>/", exports.one_export, name="export"),
    path("exports/<int:pk>/file/", exports.file, name="export_file"),
    path("api/", reference.page, name="api_reference"),
    path("api/v1/openapi.json", reference.openapi, name="openapi"),
    path("api/v1/", include((routing.patterns(), "api"))),
]
