import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.banks import grm
from analysis.banks.calibration import calibrate
from analysis.banks.stored import parameters_of
from analysis.files import read_dataset
from instruments.errors import InputError
from instruments.loading import load_study
from tests.banks.simulation import Simulation, flags, item, t_scores, troubled
from tests.reference import assert_matches, outside


@pytest.fixture(scope="module")
def faults():
    return troubled().calibrate()


@pytest.mark.parametrize("name", ["promis-anxiety", "anxiety-link"])
def test_real_banks_match_r(name):
    folder = outside(f"studies/{name}")
    results = calibrate(read_dataset(folder / "data.csv", load_study(folder)).dataset)
    assert_matches(results.as_json(), folder / "expected.json")
    if name == "promis-anxiety":
        assert not flags(results)


def test_clean_items_are_rarely_flagged():
    banks = [Simulation(600, [5] * 12, seed, dif_by=["gender", "age"]) for seed in range(10)]
    assert sum(len(flags(one.calibrate())) for one in banks) <= 2


def test_planted_faults_are_flagged_and_nothing_else(faults):
    found = flags(faults)
    assert found.pop("q1") == ["dif/gender"]
    assert found.pop("q5") == ["loading", "scalability", "monotonicity", "misfit"]
    (pair,) = faults.extras["bank"]["dependent_pairs"]
    assert {pair["item"], pair["with"]} == {"q6", "q7"}
    summed = [
        faults.estimates[f"cfa/residual/{pair[k]}"].details["summed"] for k in ("item", "with")
    ]
    assert summed[0] > summed[1]
    assert found.pop(pair["item"]) == ["dependence"]
    assert set(found) == {"q2"}


def test_dif_is_repeated_only_for_the_grouping_that_flagged(faults):
    assert (
        faults.estimates["dif_purified/gender/q1"].value > faults.estimates["dif/gender/q1"].value
    )
    assert "dif_purified/age/q1" not in faults.estimates
    assert "two groups" in faults.estimates["dif/language/q1"].reason


@pytest.mark.parametrize(("key", "reason"), [("q2", "reversed"), ("q3", "same answer")])
def test_reversed_and_constant_items_are_set_aside(faults, key, reason):
    assert item(faults, key)["verdict"] == "set_aside"
    assert key not in parameters_of(faults)
    for estimate in (f"grm/{key}/a", f"sx2/{key}", f"dif/age/{key}"):
        assert reason in faults.estimates[estimate].reason


@pytest.mark.parametrize(
    ("unchosen", "categories"), [(1, (0, 0, 1, 2, 3)), (3, (0, 1, 1, 2, 3)), (5, (0, 1, 2, 3, 3))]
)
def test_an_option_that_nobody_chose_joins_a_neighbour(unchosen, categories):
    one = Simulation(300, [5] * 4)
    one.answers["q1"] = one.answers["q1"].replace({unchosen: abs(unchosen - 1) or 2})
    results = one.calibrate()
    assert parameters_of(results)["q1"].categories == categories
    assert "grm/q1/b4" not in results.estimates


def test_non_uniform_dif_by_language_and_dif_among_sites_are_found():
    one = Simulation(1200, dif_by=["language", "site"])
    one.answers["language"] = one.random.choice(
        ["en", "ms", "ta", ""], 1200, p=[0.5, 0.44, 0.01, 0.05]
    )
    one.people["site"] = one.random.choice(["East", "North", "West"], 1200)
    one.answers["q1"] = one.answer(
        "q1", one.theta * np.where(one.answers["language"] == "ms", 0.45, 1.3)
    )
    one.answers["q2"] = one.answer("q2", one.theta + (one.people["site"] == "West").to_numpy())
    results = one.calibrate()
    assert "dif/language" in flags(results)["q1"]
    assert flags(results)["q2"] == ["dif/site"]
    test, groups = results.estimates["dif/language/q1"], results.extras["bank"]["dif"]["language"]
    assert test.details["non_uniform"] > 0.03
    assert [group["name"] for group in groups["groups"]] == ["en", "ms"]
    assert groups["left_out"] == (one.answers["language"] == "ta").sum()


def test_a_real_difference_between_groups_is_not_dif():
    one = Simulation(800, dif_by=["gender"])
    one.people["gender"] = np.where(
        one.theta + one.random.normal(0, 1.5, 800) > 0, "Male", "Female"
    )
    assert not flags(one.calibrate())


def test_linking_recovers_the_sample_and_the_new_items():
    one = Simulation(2000, mean=0.6, sd=1.25)
    one.anchor(one.keys[:6])
    # An anchor keeps its published thresholds even where an option goes unused.
    one.answers.loc[one.answers["q1"] == 1, "q1"] = np.nan
    results = one.calibrate()
    assert results.estimates["grm/mean"].value == pytest.approx(0.6, abs=0.1)
    assert results.estimates["grm/sd"].value == pytest.approx(1.25, abs=0.1)
    assert parameters_of(results)["q1"] == one.items["q1"]
    assert parameters_of(results)["q9"].b == pytest.approx(one.items["q9"].b, abs=0.15)


@pytest.mark.parametrize(
    ("row", "cause"),
    [("other,2,-1,0,1,2", "names none of the scale's items"), ("q1,2,0,1,,", "has 2 thresholds")],
)
def test_anchors_that_do_not_suit_the_bank_are_refused(row, cause):
    one = Simulation(10, anchors="anchors.csv")
    one.files["anchors.csv"] = f"item,a,b1,b2,b3,b4\n{row}\n"
    with pytest.raises(InputError, match=f"anchors.csv.*{cause}"):
        one.calibrate()


def test_t_scores_follow_the_trait_and_blank_or_invalid_people_have_none():
    one = Simulation(500)
    one.study["invalid"] = {"max_missing": 0.85}
    one.answers.loc["P000000", one.keys] = np.nan
    one.answers.loc["P000001", one.keys[1:]] = np.nan
    one.answers.loc["P000002", one.keys[2:]] = np.nan
    results, codes = one.calibrate(), one.people.index[2:]
    assert not {"t_score/P000000", "t_score/P000001"} & set(results.estimates)
    assert (results.extras["bank"]["n"], results.extras["bank"]["invalid"]) == (498, 1)
    errors = t_scores(results, codes, "t_score_se")
    assert np.std((t_scores(results, codes) - 50 - 10 * one.theta[2:]) / errors) == pytest.approx(
        1, abs=0.12
    )
    assert errors[0] > 1.4 * np.median(errors)


def test_older_instruments_are_judged_in_their_own_direction():
    one = Simulation(300, comparators=["bank.old", "bank.turned", "bank.wrong"])
    one.bank["items"].append({"key": "x", "label": "X", "options": "of_5"})
    one.answers["x"] = 6 - one.answer("q1", one.theta)
    for key, items, direction in [
        ("old", ["q1", "q2"], "worse"),
        ("turned", ["x"], "better"),
        ("wrong", ["x"], "worse"),
    ]:
        scale = {"key": key, "label": key, "method": "sum", "items": items, "higher_is": direction}
        one.bank["scales"].append(scale)
    results = one.calibrate()
    met = [
        results.estimates[f"construct/bank.{key}"].details["met"]
        for key in ("old", "turned", "wrong")
    ]
    assert met == [True, True, False]
    table = next(table for table in one.report(results).tables if table.key == "construct")
    assert [row[-1].text for row in table.body] == ["Met", "Met", "Not met"]


def test_a_small_sample_gets_reasons_and_no_item_is_called_sound():
    results = Simulation(70, dif_by=["gender"]).calibrate()
    for key in ("grm/q1/b4", "sx2/q1", "dif/gender/q1", "cat/mean_items", "t_score/P000001"):
        assert "at least 100 people, not 70" in results.estimates[key].reason
    assert results.estimates["cfa/cfi"].value > 0.9
    assert "keep" not in {one["verdict"] for one in results.extras["bank"]["items"]}


def test_repeated_items_are_named_as_the_cause_of_no_convergence():
    one = Simulation(300, [5] * 5)
    one.answers["q5"] = one.answers["q4"]
    assert "grew without limit for q4, q5" in one.calibrate().estimates["grm/q1/a"].reason


def test_running_out_of_iterations_gives_no_parameters(monkeypatch):
    monkeypatch.setattr(grm, "MOST_ITERATIONS", 2)
    assert "did not converge" in Simulation(300).calibrate().estimates["grm/q1/a"].reason


def test_the_order_of_rows_does_not_matter_and_progress_only_rises():
    one, heard = Simulation(300, [5] * 5, dif_by=["age"]), []
    first = calibrate(one.dataset(), progress=lambda share, step: heard.append(share))
    one.answers = one.answers[::-1]
    for key, estimate in one.calibrate().estimates.items():
        assert estimate.value == pytest.approx(first.estimates[key].value, abs=1e-4), key
    assert heard == sorted(heard)
    assert heard[-1] == 1


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=40)
@given(
    n=st.sampled_from([130, 110, 55, 2, 0]),
    sizes=st.lists(st.sampled_from([5, 2, 3, 11, 30]), min_size=1, max_size=7),
    mean=st.sampled_from([0, 2.5]),
    sd=st.sampled_from([1, 0.01, 4]),
    blank=st.sampled_from([0, 0.05, 0.6]),
)
def test_any_data_gives_results_and_a_report(n, sizes, mean, sd, blank):
    one = Simulation(n, sizes, 0, mean, sd, dif_by=["age", "site"], second_factor=["q1"])
    one.blank(blank)
    results = one.calibrate()
    assert all(e.value is not None or e.reason.endswith(".") for e in results.estimates.values())
    assert len(one.report(results).tables[0].rows) == len(sizes)
