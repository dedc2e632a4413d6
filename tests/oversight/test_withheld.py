import io
from zipfile import ZipFile

from fast_study.exchange.progress import unwatched
from fast_study.oversight import locks
from fast_study.oversight.archive import Folder, write_archive
from fast_study.participants.enrolment import withdraw
from fast_study.responses.models import Alert


def test_an_archive_tells_nothing_of_the_answers_of_someone_who_took_them(world):
    by = world.investigator
    world.answer(world.begin(world.participant, "follow_up"), "groc", groc=-6)
    stays = world.attend(world.enrol())
    for visit, reason in ((world.baseline, "Pain was really severe"), (stays, "Misread")):
        locks.lock_visit(visit=visit, by=by)
        locks.unlock_visit(visit=visit, by=by, reason=reason)
    withdraw(participant=world.participant, by=by, reason="Asked to", keep_data=False)
    locks.lock_study(study=world.study, by=by)
    locks.close_study(study=world.study, by=by)
    with ZipFile(io.BytesIO(), "w") as zipped:
        write_archive(Folder(zipped, "a"), world.study, unwatched)
        tables = {n: zipped.read(n).decode() for n in zipped.namelist() if n.endswith(".csv")}
    for words in ("really severe", Alert.objects.get().label, "Asked to"):
        assert [name for name, text in tables.items() if words in text] == []
    assert "Misread" in tables["a/signatures.csv"]
    assert "Misread" in tables["a/records/oversight-signature.csv"]
