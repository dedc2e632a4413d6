from django.urls import path

from fast_study.progress import views

app_name = "progress"

urlpatterns = [path("studies/<slug:key>/progress/", views.overview, name="overview")]
