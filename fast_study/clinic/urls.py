from django.urls import path

from fast_study.clinic import views

app_name = "clinic"

urlpatterns = [
    path("", views.home, name="home"),
    path("studies/", views.studies, name="studies"),
    path("studies/<slug:key>/", views.about, name="study"),
    path("studies/<slug:key>/today/", views.today, name="today"),
    path("studies/<slug:key>/find/", views.find, name="find"),
    path("studies/<slug:key>/participants/", views.participants, name="participants"),
    path("participants/<int:pk>/", views.participant, name="participant"),
]
