from tests.access.table import MEMBERS, STAFF, Route, of_study

ROUTES = {
    "clinic:home": Route(STAFF),
    "clinic:studies": Route(STAFF),
    "clinic:study": Route(MEMBERS, of_study),
    "clinic:find": Route(MEMBERS, of_study),
}
