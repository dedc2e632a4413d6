from tests.access.table import ANYONE, INVESTIGATOR, Route, of_study
from tests.panels.samples import open_pilot, rated_round


def of_round(*more):
    return Route(INVESTIGATOR, lambda world: [_round(world).pk, *more])


def of_pilot(*more):
    return Route(INVESTIGATOR, lambda world: [open_pilot(world).pk, *more])


def _round(world):
    return world.study.rounds.filter(kind="content").first() or rated_round(world)


OF_RATER = Route(INVESTIGATOR, lambda world: [_round(world).raters.first().pk])

ROUTES = {
    "panels:list": Route(INVESTIGATOR, of_study),
    "panels:new_round": Route(INVESTIGATOR, lambda world: [world.study.key, "content"]),
    "panels:new_pilot": Route(INVESTIGATOR, of_study),
    "panels:round": of_round(),
    "panels:round_results": of_round("xlsx"),
    "panels:blank_form": of_round(),
    "panels:add_rater": of_round(3),
    "panels:links": of_round(),
    "panels:decisions": of_round(),
    "panels:close_round": of_round(),
    "panels:set_round_aside": of_round(),
    "panels:paper": OF_RATER,
    "panels:link": OF_RATER,
    "panels:revoke": OF_RATER,
    "panels:pilot": of_pilot(),
    "panels:pilot_results": of_pilot("xlsx"),
    "panels:scores": of_pilot(),
    "panels:column": of_pilot(1),
    "panels:resize": of_pilot(),
    "panels:close_pilot": of_pilot(),
    "panels:retry": of_pilot(),
    "panels:set_pilot_aside": of_pilot(),
    "panels:enter": Route(ANYONE),
    "panels:welcome": Route(ANYONE),
    "panels:page": Route(ANYONE, lambda world: [1]),
    "panels:finish": Route(ANYONE),
}
