from django.urls import path

from fast_study.responses import entry, views

app_name = "responses"

urlpatterns = [
    path("visits/<int:pk>/", views.visit, name="visit"),
    path("visits/<int:pk>/next/", entry.next_step, name="next"),
    path("visits/<int:pk>/forms/<slug:instrument>/", entry.enter, name="enter"),
    path("visits/<int:pk>/forms/<slug:instrument>/autosave/", entry.autosave, name="autosave"),
    path("visits/<int:pk>/forms/<slug:instrument>/not-done/", entry.not_done, name="not_done"),
    path("responses/<int:pk>/", views.response, name="response"),
    path("alerts/<int:pk>/", views.acknowledge, name="acknowledge"),
]
