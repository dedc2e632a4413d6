import datetime
import decimal
import io
import random
import uuid

import pytest
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt
from django.db import connection, models
from django.test.utils import isolate_apps

from fast_study.operations.backup import contents, envelope, lines, tables
from instruments.errors import InputError

# Sealed by the first release. It must open for ever.
FORMAT_1 = bytes.fromhex(
    "464153542d53545544592d4241434b55500a0001f3f4235a3546935f6d7a166c4100ffca93243194abf1538503"
    "78bada2e8bb617459278ec098c42e0b417925147464798134f0e77d1e089cf59f268301cae57d3dc671825df54"
    "67b1138e9ccb3fdddb3c258781be1a73502b350e62"
)


def sealed(content):
    file = io.BytesIO()
    envelope.seal([content], "passphrase", file)
    return file.getvalue()


def opened(data, passphrase="passphrase"):
    return b"".join(envelope.Sealed(io.BytesIO(data), passphrase, "file"))


@pytest.fixture
def _small_and_quick(monkeypatch):
    monkeypatch.setattr(envelope, "CHUNK_BYTES", 16)
    monkeypatch.setattr(envelope, "Scrypt", lambda **given: Scrypt(**given | {"n": 2}))


def test_the_first_format_opens_however_the_accent_is_typed():
    assert list(lines.unpack([opened(FORMAT_1, "cafe\u0301")])) == [{"table": "t"}, [1, "膝"]]


@pytest.mark.usefixtures("_small_and_quick")
@pytest.mark.parametrize("size", [0, 15, 16, 17, 48])
def test_any_change_to_the_file_is_noticed(size):
    content = random.Random(size).randbytes(size)
    data = sealed(content)
    assert opened(data) == content
    assert data != sealed(content)
    assert not content or content[:8] not in data
    flipped = [data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :] for at in range(len(data))]
    cut = [data[:at] for at in range(len(data))]
    for changed in [*flipped, *cut, data + b"\0", data + data[-16:]]:
        with pytest.raises(InputError, match=r"damaged|not a FAST Study backup"):
            opened(changed)


@pytest.mark.usefixtures("_small_and_quick")
def test_chunks_cannot_change_places():
    data = sealed(bytes(range(32)))
    with pytest.raises(InputError, match="damaged"):
        opened(data[:-80] + data[-48:-16] + data[-80:-48] + data[-16:])


@pytest.mark.usefixtures("_small_and_quick")
def test_a_later_format_or_schema_asks_for_an_upgrade(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(envelope, "FORMAT", 2)
        data = sealed(b"")
    with pytest.raises(InputError, match="newer release"):
        opened(data)
    with pytest.raises(InputError, match=r"newer release \(9\.0\)"):
        contents.load([{"release": "9.0", "migrations": [["jobs", "9999_later"]]}])


def test_lines_may_be_longer_than_the_pieces():
    values = [["a\nb"], [random.Random(1).randbytes(1_500_000).hex()], ["x" * 3_000_000], {}]
    assert list(lines.unpack(lines.pack(values))) == values


@pytest.mark.django_db(transaction=True)
@isolate_apps("fast_study.operations")
def test_every_kind_of_value_comes_back_exactly():
    samples = {
        models.BinaryField: [bytes(range(256)), b""],
        models.BooleanField: [True, False],
        models.DateField: [datetime.date(1, 1, 1)],
        models.DateTimeField: [datetime.datetime(2026, 1, 2, 3, 4, 5, 1, datetime.UTC)],
        models.DurationField: [datetime.timedelta(-1, 0, 1)],
        models.FloatField: [0.1 + 0.2, 5e-324, float("inf")],
        models.GenericIPAddressField: ["::1"],
        models.JSONField: [
            {"a": [0.1, None, "膝\\"]},
            "1",
            2,
            models.Value(None, models.JSONField()),
        ],
        models.TextField: ["\\N\t\r\n\u2028 膝 🙂", "", "007"],
        models.TimeField: [datetime.time(23, 59, 59, 999999)],
        models.UUIDField: [uuid.UUID(int=7)],
    }
    fields = {kind.__name__.lower(): kind(null=True) for kind in samples}
    fields["money"] = models.DecimalField(max_digits=6, decimal_places=2, null=True)
    table = type("Sample", (models.Model,), fields | {"__module__": "fast_study.operations.models"})
    with connection.schema_editor() as schema:
        schema.create_model(table)
    try:
        table.objects.create(money=decimal.Decimal("0.10"))
        for kind, values in samples.items():
            for value in values:
                table.objects.create(**{kind.__name__.lower(): value})
        before = list(table.objects.order_by("pk").values())
        rows = list(lines.unpack(lines.pack(tables.read(table))))
        tables.empty(table)
        tables.write(table, list(tables.fields_of(table)), iter(rows))
        assert list(table.objects.order_by("pk").values()) == before
        assert table.objects.filter(jsonfield__isnull=False).count() == 4
    finally:
        with connection.schema_editor() as schema:
            schema.delete_model(table)
