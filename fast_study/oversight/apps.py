from django.apps import AppConfig


class OversightConfig(AppConfig):
    name = "fast_study.oversight"

    def ready(self) -> None:
        from fast_study.audit import guards
        from fast_study.oversight.lock_guards import on_locked_data

        guards.SOURCES.append(on_locked_data)
