from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

app_name = "accounts"

urlpatterns = [
    path(
        "sign-in/",
        LoginView.as_view(
            template_name="web/form.html", extra_context={"title": "Sign in", "button": "Sign in"}
        ),
        name="sign_in",
    ),
    path("sign-out/", LogoutView.as_view(next_page="accounts:sign_in"), name="sign_out"),
]
