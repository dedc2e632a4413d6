from fast_study.demo.cast import Demo
from fast_study.demo.parts import panels
from fast_study.panels import sources


def test_the_demo_gives_its_report_a_panel_of_seven_and_a_pilot(world):
    panels.add(Demo(world.study, [], world.admin, *[world.investigator] * 4))
    panel, raters, _ = sources.latest(world.study, "fast")
    assert (panel["expert"].nunique(), len(raters)) == (7, 90)
    first, second, third = world.study.rounds.all()
    assert first.opened_at <= first.closed_at < second.closed_at < third.opened_at
    assert third.is_open
