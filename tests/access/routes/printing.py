from tests.access.table import ADMIN, RECORDERS, Route, of_study

ROUTES = {
    "printing:index": Route(RECORDERS | {"outsider"}, of_study),
    "printing:forms": Route(RECORDERS | {"outsider"}, lambda world: [world.study.key, "baseline"]),
    "printing:labels": Route(RECORDERS | ADMIN, lambda world: [world.site.pk]),
    "printing:card": Route(RECORDERS, lambda world: [world.follow_up.pk]),
}
