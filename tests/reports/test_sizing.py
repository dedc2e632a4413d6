from django.urls import reverse

from analysis import planner
from fast_study.reports.sizing import METHODS


def test_the_planner_page(world, client_for):
    client, url = client_for(world.investigator), reverse("reports:planner", args=["fast-knee"])

    def shown(**typed):
        return client.get(url, typed).context

    for method in METHODS:
        size = shown(method=method)["size"]
        assert f"{size.analysed} participants" in size.sentence
        assert size.sentence.endswith(f"we will enrol {size.enrolled}.")

    fixed = shown(method="fixed", analysed=100, attrition=20)["size"]
    assert fixed.enrolled == 125
    assert "gives 120, which is too few: losing 20% of them leaves 96" in fixed.shortfall

    typed = {"icc": 0.85, "null": 0.7, "ratings": 2, "alpha": 0.05, "beta": 0.1}
    size = shown(method="icc-test", attrition=0, usable=50, **typed)["size"]
    n = planner.icc_test(**typed)
    assert size.sentence == (
        "To show that an ICC expected to be 0.85 exceeds 0.70, with 90% power at a one-sided α of "
        f"0.05, {n} participants with 2 measurements each are needed (Walter, Eliasziw and Donner "
        f"1998). Expecting 50% of those followed up to be stable, we will enrol {2 * n}."
    )

    for field, value in [("null", 0.9), ("icc", "high"), ("attrition", 100), ("ratings", 10**400)]:
        context = shown(
            method="icc-test", **{"attrition": 0, "usable": 50} | typed | {field: value}
        )
        assert (context["size"], list(context["form"].errors)) == (None, [field])
    assert "is-invalid" not in client.get(url, {"method": "icc-test"}).text
