from django.urls import path

from fast_study.printing import views

app_name = "printing"

urlpatterns = [
    path("studies/<slug:key>/print/", views.index, name="index"),
    path("studies/<slug:key>/print/<slug:visit>.pdf", views.forms_on_paper, name="forms"),
    path("sites/<int:pk>/labels.pdf", views.code_labels, name="labels"),
    path("visits/<int:pk>/card/", views.appointment_card, name="card"),
]
