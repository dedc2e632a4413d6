import datetime
from zoneinfo import ZoneInfo

import pytest
import time_machine

from fast_study.clinic.worklist import worklist
from fast_study.participants.visits import date_visit, miss_visit, unbegin_visit
from instruments.errors import InputError


def in_singapore(day, clock):
    local = datetime.datetime.fromisoformat(f"2026-03-{day:02}T{clock}")
    moment = local.replace(tzinfo=ZoneInfo("Asia/Singapore"))
    return time_machine.travel(moment.astimezone(datetime.UTC), tick=False)


@pytest.mark.parametrize("clock", ["00:30", "07:59", "23:59"])
def test_the_window_is_days_14_to_21_by_the_sites_own_date(world, clock):
    with in_singapore(1, clock):
        participant = world.enrol()
        assert world.attend(participant).date == datetime.date(2026, 3, 1)
    visit = participant.visits.get(key="follow_up")
    for day, standing, listed in [
        (14, "Not due yet", []),
        (15, "Due", ["due"]),
        (19, "Due", ["due"]),
        (20, "Due", ["closing"]),
        (22, "Due", ["closing"]),
        (23, "Overdue", ["overdue"]),
    ]:
        with in_singapore(day, clock):
            assert visit.standing[0] == standing
            assert visit.in_window(world.site.today()) == (standing == "Due")
            assert [w.key for w in worklist(world.study, [world.site]) if w.rows] == listed


@pytest.mark.parametrize("gap", [13, 22])
def test_a_visit_outside_its_window_is_accepted_with_a_reason(world, gap):
    participant = world.enrol(days_ago=gap)
    world.begin(participant, days_ago=gap)
    visit = participant.visits.get(key="follow_up")
    with pytest.raises(InputError, match="outside the window"):
        date_visit(visit=visit, date=world.site.today(), by=world.physio)
    date_visit(visit=visit, date=world.site.today(), by=world.physio, window_reason="Holiday")
    visit.refresh_from_db()
    assert (visit.outside_window, visit.window_reason) == (True, "Holiday")


def test_dates_keep_their_order(world):
    participant = world.enrol(days_ago=20)
    for key, days_ago, why in [
        ("follow_up", 0, "Record Baseline first"),
        ("baseline", 21, "before consent"),
        ("baseline", -1, "in the future"),
        ("baseline", 700_000, "Check the year"),
    ]:
        with pytest.raises(InputError, match=why):
            world.begin(participant, key, days_ago)
    world.begin(participant, days_ago=10)
    with pytest.raises(InputError, match="before Baseline"):
        world.begin(participant, "follow_up", days_ago=11)


def test_correcting_the_first_date_moves_the_window(world):
    change = {"visit": world.baseline, "date": world.site.today(), "by": world.physio}
    with pytest.raises(InputError, match="needs a reason"):
        date_visit(**change)
    date_visit(**change, reason="Wrong day")
    assert world.follow_up.opens_on == world.site.today() + datetime.timedelta(14)


def test_a_missed_visit_has_a_reason_and_can_still_take_place(world):
    miss_visit(visit=world.follow_up, missed_reason="unwell", by=world.physio)
    assert not any(work.rows for work in worklist(world.study, [world.site]))
    date_visit(visit=world.follow_up, date=world.site.today(), by=world.physio, reason="Came late")
    assert (world.follow_up.status, world.follow_up.missed_reason) == ("begun", "")
    with pytest.raises(InputError, match="has begun"):
        miss_visit(visit=world.follow_up, missed_reason="unwell", by=world.physio)


def test_a_visit_begun_by_mistake_goes_back_while_it_is_empty(world):
    participant = world.enrol()
    undo = {"visit": world.begin(participant), "reason": "Wrong participant", "by": world.physio}
    unbegin_visit(**undo)
    assert set(participant.visits.values_list("status", "date", "opens_on")) == {
        ("planned", None, None)
    }
    world.answer(world.begin(participant), "fast")
    with pytest.raises(InputError, match="Questionnaires are recorded"):
        unbegin_visit(**undo)
