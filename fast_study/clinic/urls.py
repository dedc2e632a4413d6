from django.urls import path

from fast_study.clinic import views

app_name = "clinic"

urlpatterns = [
    path("", views.home, name="home"),
    path("studies/", views.studies, name="studies"),
    path("studies/<slug:key>/", views.about, name="study"),
    path("studies/<slug:key>/find/", views.about, name="find"),
]
