from django.urls import path

from fast_study.oversight.views import double_entry, history, locks, queries

app_name = "oversight"

urlpatterns = [
    path("studies/<slug:key>/history/", history.of_study, name="history"),
    path("studies/<slug:key>/access-log/", history.access_log, name="access_log"),
    path("history/<str:kind>/<int:pk>/", history.of_record, name="record_history"),
    path("studies/<slug:key>/queries/", queries.queries, name="queries"),
    path("responses/<int:pk>/query/", queries.new_query, name="new_query"),
    path("queries/<int:pk>/", queries.query, name="query"),
    path("studies/<slug:key>/double-entry/", double_entry.second_entries, name="second_entries"),
    path("responses/<int:pk>/second-entry/", double_entry.second_entry, name="second_entry"),
    path("second-entries/<int:pk>/", double_entry.differences, name="differences"),
    path("studies/<slug:key>/locks/", locks.overview, name="locks"),
    path("studies/<slug:key>/lock/", locks.lock_study, name="lock_study"),
    path("studies/<slug:key>/unlock/", locks.unlock_study, name="unlock_study"),
    path("studies/<slug:key>/close/", locks.close_study, name="close_study"),
    path("studies/<slug:key>/archive/", locks.new_archive, name="new_archive"),
    path("visits/<int:pk>/lock/", locks.lock_visit, name="lock_visit"),
    path("visits/<int:pk>/unlock/", locks.unlock_visit, name="unlock_visit"),
    path("packages/<int:pk>/", locks.package, name="package"),
    path("packages/<int:pk>/download/", locks.package_file, name="package_file"),
]
