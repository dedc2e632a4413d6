from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate


class AuditConfig(AppConfig):
    name = "fast_study.audit"

    def ready(self) -> None:
        from fast_study.audit import guards, indexes

        pre_migrate.connect(guards.make_way_for_migrations, sender=self)
        # SQLite drops a table's triggers and indexes whenever a migration rebuilds it.
        post_migrate.connect(guards.install, sender=self)
        post_migrate.connect(indexes.install, sender=self)
