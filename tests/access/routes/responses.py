from tests.access.table import READERS, RECORDERS, Route


def baseline(world):
    return [world.baseline.pk]


def form(world):
    return [world.baseline.pk, "koos"]


def alert(world):
    visit = world.begin(world.participant, "follow_up")
    return [world.answer(visit, "groc", groc=-5).alerts.get().pk]


ROUTES = {
    "responses:visit": Route(READERS, baseline),
    "responses:next": Route(RECORDERS, baseline),
    "responses:enter": Route(RECORDERS, form),
    "responses:autosave": Route(RECORDERS, form),
    "responses:not_done": Route(RECORDERS, form),
    "responses:response": Route(READERS, lambda world: [world.response.pk]),
    "responses:acknowledge": Route(RECORDERS, alert),
}
