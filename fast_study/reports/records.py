"""A study's records as a Dataset. This loads pandas, so import it inside a job."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from django.db.models import TextField
from django.db.models.functions import Cast

from analysis.dataset import Dataset
from analysis.document.numbers import counted, listed
from fast_study.participants.models import Visit
from fast_study.reports.conduct import conduct_of
from fast_study.reports.snapshot import snapshot
from fast_study.responses.models import Response
from fast_study.studies.models import Study
from instruments import study as definitions
from instruments.instrument import Instrument

CHUNK = 5000
MOST_ITEMS_NAMED = 8


def dataset_of(study: Study, definition: definitions.Study | None = None) -> Dataset:
    """Finished responses as they stood at one moment, in the order of participants' codes.

    Whoever withdrew and took their data is in no table. `definition` is the one to read them
    under, by default the one in force.
    """
    with snapshot():
        study = Study.objects.get(pk=study.pk)
        definition = definition or study.definition
        participants, notes = _participants(study, definition)
        visits, used = _visits(study, definition)
        return Dataset(
            definition,
            participants,
            visits,
            conduct=conduct_of(study),
            synthetic=study.synthetic,
            notes=(*notes, *used),
        )


def _participants(study: Study, definition: definitions.Study) -> tuple[pd.DataFrame, list[str]]:
    sites = dict(study.sites.values_list("pk", "name"))
    prompts, known = [prompt.key for prompt in definition.prompts], definition.characteristics
    stored = study.participants.filter(keep_data=True).values_list(
        "code", "site", "own_words", "characteristics"
    )
    rows = [
        (code, sites[site], *map(words.get, prompts), *(values.get(one.key) for one in known))
        for code, site, words, values in stored.iterator(CHUNK)
    ]
    names = ["participant", "site", *prompts, *(one.key for one in known)]
    table, notes = pd.DataFrame(rows, columns=names, dtype=object), []
    for one in known:
        given = table[one.key]
        if one.options:
            table[one.key] = given.where(given.isin(one.options)).astype("str")
        else:
            table[one.key] = given.mask(given.map(type).isin([str])).astype(np.float64)
        if lost := given.count() - table[one.key].count():
            notes.append(
                f"{one.label} is treated as missing for {counted(lost, 'participant')}, recorded "
                "with an answer that the study's definition no longer offers."
            )
    table = table.astype(dict.fromkeys(["participant", "site", *prompts], "str"))
    return table.set_index("participant").sort_index(), notes


class _VisitTable:
    """One visit's answers, filled in as responses stream past."""

    def __init__(self, study: Study, definition: definitions.Study, key: str) -> None:
        attended = Visit.objects.filter(
            participant__study=study,
            participant__keep_data=True,
            key=key,
            status__in=[Visit.Status.BEGUN, Visit.Status.COMPLETE],
        ).values_list("participant__code", "pk", "date")
        self.visits = sorted(attended.iterator(CHUNK))
        self.rows = {pk: row for row, (_, pk, _) in enumerate(self.visits)}
        self.columns = {item: place for place, item in enumerate(definition.items_at(key))}
        self.answers = np.full((len(self.columns), len(self.rows)), np.nan)
        self.languages = {
            one.key: np.full(len(self.rows), None, dtype=object)
            for one in sorted(definition.instruments_at(key), key=lambda one: -len(one.items))
        }

    def fill(self, instrument: str, items: Sequence[str], responses: Sequence[Any]) -> None:
        visits, languages, texts = zip(*responses, strict=True)
        rows = [self.rows[pk] for pk in visits]
        # One parse for the whole chunk is several times as fast as one for each response.
        given = [list(map(answers.get, items)) for answers in json.loads(f"[{','.join(texts)}]")]
        if items:
            places = [self.columns[item] for item in items]
            self.answers[np.ix_(places, rows)] = np.array(given, dtype=np.float64).T
        shared = {language: language or None for language in languages}
        self.languages[instrument][rows] = [shared[language] for language in languages]

    def frame(self, studied: str) -> pd.DataFrame:
        """The language is that of the instrument `studied`, or else of the longest answered."""
        index = pd.Index([code for code, _, _ in self.visits], dtype="str", name="participant")
        table = pd.DataFrame(self.answers.T, index, list(self.columns), copy=False)
        language = np.full(len(index), None, dtype=object)
        for key in sorted(self.languages, key=lambda key: key != studied):
            language = np.where(pd.isna(language), self.languages[key], language)
        dates = np.array([date for _, _, date in self.visits], dtype="datetime64[s]")
        table.insert(0, "date", dates)
        table.insert(1, "language", pd.array(language, dtype="str"))
        return table


def _visits(
    study: Study, definition: definitions.Study
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    tables = {visit.key: _VisitTable(study, definition, visit.key) for visit in definition.visits}
    visit_keys = {pk: key for key, table in tables.items() for pk in table.rows}
    versions = {one.pk: one.definition for one in study.instrument_versions.order_by("pk")}
    usable = {pk: _usable(old, definition.instruments.get(old.key)) for pk, old in versions.items()}
    used: Counter[int] = Counter()
    unasked: Counter[str] = Counter()
    for chunk in _finished_responses(study):
        groups = defaultdict(list)
        for version, visit, language, answers in chunk:
            groups[version, visit_keys.get(visit, "")].append((visit, language, answers))
        for (version, key), responses in groups.items():
            instrument = versions[version]
            if key and instrument.key in tables[key].languages:
                tables[key].fill(instrument.key, usable[version], responses)
                used[version] += len(responses)
            else:
                unasked[instrument.name] += len(responses)
    notes = [
        _version_note(old, definition.instruments[old.key], usable[pk], used[pk])
        for pk, old in versions.items()
        if used[pk] and old.version != definition.instruments[old.key].version
    ]
    notes += [
        f"Left out: {counted(n, 'response')} to {name}, from a visit at which the study's "
        "definition no longer asks it."
        for name, n in sorted(unasked.items())
    ]
    studied = definition.calibration.scale.partition(".")[0] if definition.calibration else ""
    return {key: table.frame(studied) for key, table in tables.items()}, notes


def _finished_responses(study: Study) -> Iterator[list[Any]]:
    rows = (
        Response.objects.filter(
            visit__participant__study=study,
            visit__participant__keep_data=True,
            status=Response.Status.COMPLETE,
        )
        .values_list("version", "visit", "language", Cast("answers", TextField()))
        .iterator(CHUNK)
    )
    while chunk := list(islice(rows, CHUNK)):
        yield chunk


def _usable(old: Instrument, new: Instrument | None) -> list[str]:
    """The items whose answers mean under the new version what they meant under the old."""
    if new is None:
        return []
    return [k for k in old.item_keys if k in new.item_keys and _meaning(old, k) == _meaning(new, k)]


def _meaning(instrument: Instrument, key: str) -> tuple[str | None, Mapping[int, str]]:
    options = instrument.options_of(key)
    labels = {value: options.label(value).casefold() for value in options.values}
    return instrument.item(key).about, labels


def _version_note(old: Instrument, new: Instrument, usable: Sequence[str], n: int) -> str:
    note = (
        f"{counted(n, 'response')} to {new.name} {'was' if n == 1 else 'were'} given under "
        f"version {old.version} and scored here by version {new.version}."
    )
    if not (lost := [key for key in old.item_keys if key not in usable]):
        return f"{note} Every item has the same options in both."
    if len(lost) > MOST_ITEMS_NAMED:
        lost[MOST_ITEMS_NAMED - 1 :] = [f"{len(lost) - MOST_ITEMS_NAMED + 1} more items"]
    return (
        f"{note} Answers to {listed(lost)} under version {old.version} are left out, because "
        "the item was removed or its options changed."
    )
