"""The OpenAPI document, and a page made from it that needs no script and no other host."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from fast_study.exchange.api.routing import ERRORS, api
from fast_study.exchange.api.schemas import Error

Json = Mapping[str, Any]
_SCHEMAS = "#/components/schemas/"
_NOT_JSON = {"get_visit_as_fhir": "application/fhir+json", "get_report_file": "*/*"}


@cache
def _document() -> Json:
    document: Any = api().get_openapi_schema(path_prefix="/api/v1/")
    error = Error.model_json_schema(ref_template=_SCHEMAS + "{model}")
    document["components"]["schemas"] |= error.pop("$defs") | {"Error": error}
    refusal = {"application/json": {"schema": {"$ref": f"{_SCHEMAS}Error"}}}
    for operation in (one for path in document["paths"].values() for one in path.values()):
        name = operation["summary"].lower().replace(" ", "_")
        # Not ninja's own id, which names our modules and would change with them.
        operation["operationId"] = name
        operation["summary"] = operation["summary"].capitalize().replace("fhir", "FHIR")
        if name in _NOT_JSON:
            operation["responses"][200]["content"] = {_NOT_JSON[name]: {}}
        operation["responses"]["4XX"] = {"description": "An error", "content": refusal}
    return dict(document)


@login_not_required
@require_GET
def openapi(request: HttpRequest) -> HttpResponse:
    return JsonResponse(_document())


def _kind(schema: Json) -> str:
    if "$ref" in schema:
        return str(schema["$ref"]).removeprefix(_SCHEMAS)
    if "anyOf" in schema:
        return " or ".join(map(_kind, schema["anyOf"]))
    if "enum" in schema:
        return ", ".join(filter(None, schema["enum"]))
    if schema.get("type") == "array":
        return f"list of {_kind(schema.get('items') or schema['prefixItems'][0])}"
    if isinstance(values := schema.get("additionalProperties"), dict):
        return f"object of {_kind(values)}"
    return str(schema.get("format") or schema.get("type", "any"))


def _field(name: str, schema: Json, needed: bool = False) -> Json:
    return {"name": name, "kind": _kind(schema), "needed": needed, **schema}


def _body(part: Json) -> str:
    for media, content in part.get("content", {}).items():
        return _kind(content["schema"]) if content else media.replace("*/*", "the file")
    return ""


@login_not_required
@require_GET
def page(request: HttpRequest) -> HttpResponse:
    operations = [
        {
            **one,
            "method": method.upper(),
            "path": path,
            "query": [
                _field(p["name"], p["schema"]) for p in one["parameters"] if p["in"] == "query"
            ],
            "takes": _body(one.get("requestBody", {})),
            "gives": _body(one["responses"][200]),
        }
        for path, methods in _document()["paths"].items()
        for method, one in methods.items()
    ]
    taken = {one["takes"] for one in operations}
    schemas = {
        name: [
            _field(key, one, name in taken and key in schema["required"])
            for key, one in schema["properties"].items()
        ]
        for name, schema in sorted(_document()["components"]["schemas"].items())
        if "required" in schema
    }
    context = {"title": "API", "operations": operations, "schemas": schemas, "errors": ERRORS}
    return render(request, "exchange/api.html", context)
