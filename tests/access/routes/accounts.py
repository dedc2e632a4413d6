from tests.access.table import ANYONE, STAFF, Route

ROUTES = {
    "accounts:sign_in": Route(ANYONE),
    "accounts:sign_out": Route(STAFF),
}
