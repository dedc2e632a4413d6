from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in, user_logged_out, user_login_failed


class AccountsConfig(AppConfig):
    name = "fast_study.accounts"

    def ready(self) -> None:
        from fast_study.accounts import idle, lockout

        user_logged_in.connect(idle.start_clock)
        user_logged_out.connect(idle.log_sign_out)
        user_login_failed.connect(lockout.log_failure)
