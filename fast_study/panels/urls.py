from django.urls import path

from fast_study.panels.views import index, pilots, rater, rounds

app_name = "panels"

urlpatterns = [
    path("studies/<slug:key>/panels/", index.index, name="list"),
    path("studies/<slug:key>/rounds/new/<slug:kind>/", index.new_round, name="new_round"),
    path("studies/<slug:key>/pilots/new/", index.new_pilot, name="new_pilot"),
    path("rounds/<int:pk>/", rounds.show, name="round"),
    path("rounds/<int:pk>/results.<slug:ending>", rounds.results, name="round_results"),
    path("rounds/<int:pk>/form/", rounds.blank_form, name="blank_form"),
    path("rounds/<int:pk>/raters/<int:number>/", rounds.add_rater, name="add_rater"),
    path("rounds/<int:pk>/links/", rounds.make_links, name="links"),
    path("rounds/<int:pk>/decisions/", rounds.decisions, name="decisions"),
    path("rounds/<int:pk>/close/", rounds.close, name="close_round"),
    path("rounds/<int:pk>/set-aside/", rounds.set_aside, name="set_round_aside"),
    path("raters/<int:pk>/paper/", rounds.paper, name="paper"),
    path("raters/<int:pk>/link/", rounds.make_link, name="link"),
    path("raters/<int:pk>/link/revoke/", rounds.revoke, name="revoke"),
    path("pilots/<int:pk>/", pilots.show, name="pilot"),
    path("pilots/<int:pk>/results.<slug:ending>", pilots.results, name="pilot_results"),
    path("pilots/<int:pk>/scores/", pilots.scores, name="scores"),
    path("pilots/<int:pk>/scores/<int:column>/", pilots.scores, name="column"),
    path("pilots/<int:pk>/grid/", pilots.resize, name="resize"),
    path("pilots/<int:pk>/close/", pilots.close, name="close_pilot"),
    path("pilots/<int:pk>/retry/", pilots.retry, name="retry"),
    path("pilots/<int:pk>/set-aside/", pilots.set_aside, name="set_pilot_aside"),
    path("rate/", rater.enter, name="enter"),
    path("rate/welcome/", rater.welcome, name="welcome"),
    path("rate/<int:number>/", rater.page, name="page"),
    path("rate/finish/", rater.finish, name="finish"),
]
