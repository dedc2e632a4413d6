from fast_study.oversight.double_entry import enter_again
from fast_study.oversight.packages import request_history
from fast_study.oversight.queries import raise_query
from tests.access.table import INVESTIGATOR, OVERSEERS, READERS, RECORDERS, Route, of_study
from tests.oversight.helpers import from_paper


def query(world):
    return [raise_query(response=world.response, item="", question="Why?", by=world.monitor).pk]


def second_entry(world):
    response = from_paper(world)
    return [enter_again(response=response, answers={"koos_p1": 4}, by=world.investigator).pk]


def export(world):
    return [request_history(study=world.study, filters={}, by=world.monitor).pk]


ROUTES = {
    "oversight:history": Route(OVERSEERS, of_study),
    "oversight:access_log": Route(OVERSEERS, of_study),
    "oversight:record_history": Route(
        READERS, lambda world: ["participants.participant", world.participant.pk]
    ),
    "oversight:queries": Route(READERS | {"outsider"}, of_study),
    "oversight:new_query": Route(OVERSEERS, lambda world: [world.response.pk]),
    "oversight:query": Route(READERS, query),
    "oversight:second_entries": Route(RECORDERS | {"outsider"}, of_study),
    "oversight:second_entry": Route(RECORDERS, lambda world: [from_paper(world).pk]),
    "oversight:differences": Route(RECORDERS, second_entry),
    "oversight:lock_visit": Route(INVESTIGATOR, lambda world: [world.baseline.pk]),
    "oversight:unlock_visit": Route(INVESTIGATOR, lambda world: [world.baseline.pk]),
    "oversight:package": Route(OVERSEERS, export),
    "oversight:package_file": Route(OVERSEERS, export),
} | {
    f"oversight:{name}": Route(INVESTIGATOR, of_study)
    for name in ("locks", "lock_study", "unlock_study", "close_study", "new_archive")
}
