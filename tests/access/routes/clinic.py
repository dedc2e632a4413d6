from tests.access.table import MEMBERS, READERS, RECORDERS, STAFF, Route, of_study

ROUTES = {
    "clinic:home": Route(STAFF),
    "clinic:studies": Route(STAFF),
    "clinic:study": Route(MEMBERS, of_study),
    "clinic:today": Route(RECORDERS | {"outsider"}, of_study),
    "clinic:find": Route(READERS | {"outsider"}, of_study, "?code=ACDEFH"),
    "clinic:participants": Route(READERS | {"outsider"}, of_study),
    "clinic:participant": Route(READERS, lambda world: [world.participant.pk]),
}
