from django.urls import path

from fast_study.authoring.views import definition, draft, starting

app_name = "authoring"

_STUDY = "studies/<slug:key>/definition"

urlpatterns = [
    path("admin/add-study/", starting.add, name="add"),
    path("admin/add-study/built-in/", starting.from_builtin, name="from_builtin"),
    path("admin/add-study/files/", starting.from_files, name="from_files"),
    path("admin/add-study/redcap/", starting.from_dictionary, name="from_dictionary"),
    path("drafts/<int:pk>/", draft.overview, name="draft"),
    path("drafts/<int:pk>/edit/<str:file>/", draft.edit, name="edit"),
    path("drafts/<int:pk>/upload/", draft.upload, name="upload"),
    path("drafts/<int:pk>/preview/", draft.preview, name="preview"),
    path("drafts/<int:pk>/files.zip", draft.files, name="draft_files"),
    path("drafts/<int:pk>/discard/", draft.discard, name="discard"),
    path(f"{_STUDY}/", definition.definition, name="definition"),
    path(f"{_STUDY}/amend/", draft.amend, name="amend"),
    path(f"{_STUDY}/<int:number>/", definition.version, name="version"),
    path(f"{_STUDY}/<int:number>/files.zip", definition.files, name="files"),
    path(f"{_STUDY}/manuals/<slug:instrument>.pdf", definition.manual, name="manual"),
    path(f"{_STUDY}/protocol-appendix.pdf", definition.appendix, name="appendix"),
]
