import datetime
import io
import zipfile

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from analysis.files import read_dataset
from fast_study.audit.models import Event
from fast_study.exchange.importing.staging import staged_grids
from fast_study.exchange.models import Export, ExportPart, Import, Staged
from fast_study.participants.enrolment import withdraw
from fast_study.responses.models import Response
from tests.jobs.helpers import run_pending_jobs
from tests.reference import FAST_KNEE

LOG = (
    "Study ID,Patient name,Phone,Visit,Sex,How hard,Activity 1,Remarks\n"
    "P1,Tan Ah Kow,91234567,baseline,1,3,Stairs,S1234567D\n"
    "P2,Lim Bee Hoon,98765432,baseline,2,99,Kneeling,a@example.org\n"
)


@pytest.fixture
def client(world, client_for):
    return client_for(world.investigator)


def upload(client, content, name="log.csv", **more):
    file = SimpleUploadedFile(name, content if isinstance(content, bytes) else content.encode())
    url = reverse("exchange:imports", args=["fast-knee"])
    return client.post(url, {"file": file, **more}, follow=True)


def check(client, reply, columns=None, **given):
    """Send the columns page as it was shown, but for `columns` and other fields."""
    form, record = reply.context["form"], reply.context["record"]
    data = {field.name: field.value() or "" for field in form} | given
    for one, field, _ in (*form.open_rows(), *form.recognised_rows()):
        data[field.name] = (columns or {}).get(one.column, data[field.name])
    client.post(reverse("exchange:import_columns", args=[record.pk]), data)
    run_pending_jobs()
    return client.get(record.get_absolute_url())


def confirm(client, preview, reason=""):
    record = preview.context["record"]
    for _ in range(2):
        reply = client.post(record.get_absolute_url(), {"seen": record.job_id, "reason": reason})
    return client.get(record.get_absolute_url()) if run_pending_jobs() else reply


def test_a_mapping_is_built_used_and_remembered(world, client):
    recodings = {"in-0": "column:Sex", "value-0": "1", "means-0": "Male"}
    recodings |= {"in-1": "column:Sex", "value-1": "2", "means-1": "Female"}
    preview = check(client, upload(client, LOG), {"How hard": "fast_1"}, missing="99", **recodings)
    assert not world.study.participants.exists()
    assert "<h1>Imported</h1>" in confirm(client, preview).text
    assert Response.objects.get().answers == {"fast_1": 3}
    assert world.study.participants.get(code="P2").characteristics == {"gender": "Female"}
    assert not Staged.objects.exists()
    assert Event.objects.filter(action="import", user=world.investigator).count() == 1
    mapping = client.get(reverse("exchange:import_mapping", args=[Import.objects.get().pk]))
    assert "How hard,fast_1" in mapping.text
    assert "already has all of this" in check(client, upload(client, LOG)).text
    other = check(client, upload(client, "participant,visit,fast_1\nP3,baseline,1\n"))
    assert not other.context["summary"].refused.count


def test_a_columns_page_sent_again_means_the_same(client):
    shown = upload(client, "participant,visit,Left,Right,fast_3\nP1,baseline,1,2,3\n")
    check(client, shown, {"Left": "fast_1"})
    confirm(client, check(client, shown, {"Left": "fast_1"}))
    assert Response.objects.get().answers == {"fast_1": 1, "fast_3": 3}


def test_identifying_cells_are_never_stored(client):
    reply = upload(client, LOG.replace("Kneeling", "Ring 6123 4567"), name="S1234567D.csv")
    record = Import.objects.get()
    kept = str([cells.texts for grid in staged_grids(record) for cells in grid.columns])
    for secret in ("Ah Kow", "91234567", "S1234567D", "a@example.org", "6123"):
        assert secret not in kept + reply.text + record.file_name
    assert "Patient name, Phone" in reply.text
    preview = check(client, reply, {"How hard": "fast_1"})
    assert "looks like a phone number" in preview.text
    assert "Import these records" not in preview.text
    assert "nothing here that can be imported" in confirm(client, preview).text


@pytest.mark.parametrize("name", ["fast-redcap.csv", "fast-wide.sav", "fast-clinic-log.xlsx"])
def test_a_staged_file_reads_as_the_file_itself(world, client, name):
    upload(client, (FAST_KNEE / name).read_bytes(), name)
    sources = (FAST_KNEE / name, staged_grids(Import.objects.get()))
    direct, staged = (read_dataset(source, world.study.definition) for source in sources)
    assert staged.notices == direct.notices
    assert staged.dataset.participants.equals(direct.dataset.participants)
    assert all(staged.dataset.visits[k].equals(v) for k, v in direct.dataset.visits.items())


def test_a_correction_needs_a_reason_and_a_preview_that_still_holds(world, client):
    answer = (world.response.answers["fast_1"] + 1) % 11
    content = f"participant,visit,fast_1\n{world.participant.code},baseline,{answer}\n"
    preview = check(client, upload(client, content))
    assert "Say why stored values are corrected" in confirm(client, preview).text
    world.begin(world.participant, "follow_up")
    newer = confirm(client, preview, "Checked against paper")
    assert "records changed after the preview" in newer.text
    assert world.response.revision == 1
    assert "Look at this preview first" in confirm(client, preview, "Checked against paper").text
    confirm(client, newer, "Checked against paper")
    assert world.response.answers["fast_1"] == answer
    assert "becomes" not in str(Import.objects.values().get())


def test_an_upload_goes_when_discarded_or_left_for_a_day(client):
    upload(client, LOG)
    client.post(reverse("exchange:import_discard", args=[Import.objects.get().pk]))
    assert not Staged.objects.exists()
    upload(client, LOG)
    Import.objects.update(at=timezone.now() - datetime.timedelta(hours=25))
    client.get(reverse("exchange:imports", args=["fast-knee"]))
    assert not Staged.objects.exists()
    assert "Discarded" in client.get(Import.objects.last().get_absolute_url()).text


def test_a_file_that_cannot_be_opened_is_turned_back(client):
    assert "cannot be opened" in upload(client, b"PK\x03\x04 broken", "log.xlsx").text
    reply = upload(client, LOG, encoding="nonsense")
    assert reply.context["form"].errors
    assert not Import.objects.exists()


def test_the_empty_workbook_is_recognised_in_full(client):
    content = client.get(reverse("exchange:empty_file", args=["fast-knee"])).content
    assert "Every column is recognised" in upload(client, content, "empty.xlsx").text


def made_export(client, format="csv"):
    data = {"format": format, "items": "on", "scores": "on"}
    for _ in range(2):
        client.post(reverse("exchange:exports", args=["fast-knee"]), data)
    assert len(run_pending_jobs()) == 1
    return reverse("exchange:export_file", args=[Export.objects.latest("pk").pk])


def test_an_export_is_logged_and_deleted_once_someone_takes_their_data(world, client):
    code = world.participant.code.encode()
    url = made_export(client, "fhir")
    assert code in zipfile.ZipFile(io.BytesIO(client.get(url).getvalue())).read("fast-knee.json")
    assert [event.action for event in Event.objects.order_by("pk")][-2:] == ["export", "download"]
    withdraw(participant=world.enrol(), by=world.physio, reason="Came later", keep_data=False)
    assert client.get(url).status_code == 200
    withdraw(participant=world.participant, by=world.physio, reason="Asked", keep_data=False)
    assert "has since withdrawn" in client.get(url, follow=True).text
    assert not ExportPart.objects.exists()
    archive = zipfile.ZipFile(io.BytesIO(client.get(made_export(client)).getvalue()))
    assert code not in archive.read("fast-knee.csv")


def test_an_export_is_deleted_after_a_week(world, client, client_for):
    url = made_export(client, "xlsx")
    with time_machine.travel(timezone.now() + datetime.timedelta(8)):
        assert "kept for 7 days" in client_for(world.investigator).get(url, follow=True).text
    assert not ExportPart.objects.exists()
