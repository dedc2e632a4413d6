"""A monitor's visit: queries at each stage, paper forms typed twice, and a signed visit."""

from fast_study.demo.cast import Demo
from fast_study.demo.clinic import days_ago
from fast_study.oversight.double_entry import enter_again, settle, waiting
from fast_study.oversight.locks import lock_visit
from fast_study.oversight.queries import State, move_query, raise_query
from fast_study.responses.models import Response


def add(demo: Demo) -> None:
    # The oldest forms, so that all of this happens after they were entered.
    papers = list(waiting(demo.sites, demo.investigator).reverse()[:40])
    longest = max(len(response.answers) for response in papers)
    agreed, settled, differing, *queried = [r for r in papers if len(r.answers) == longest]
    with days_ago(9):
        enter_again(response=agreed, answers=agreed.answers, by=demo.investigator)
        other = _misread(settled)
        entry = enter_again(response=settled, answers=settled.answers | other, by=demo.investigator)
        settle(entry=entry, paper=other, by=demo.investigator)
        answers = differing.answers | _misread(differing)
        enter_again(response=differing, answers=answers, by=demo.investigator)
    questions = (
        "This is far from the answers around it. Please check it against the paper form.",
        "Two boxes seem to be ticked on the paper form. Which one was entered?",
        "The mark on the paper form is crossed out. Please confirm the answer.",
    )
    with days_ago(6):
        closed, answered, _ = (
            raise_query(
                response=response,
                item=response.definition.item_keys[n],
                question=text,
                by=demo.monitor,
            )
            for n, (response, text) in enumerate(zip(queried, questions, strict=False))
        )
    with days_ago(4):
        for query, remark in [
            (closed, "It matches the paper."),
            (answered, "The worse of the two."),
        ]:
            move_query(query=query, to=State.ANSWERED, remark=remark, by=demo.physiotherapist)
    with days_ago(3):
        move_query(query=closed, to=State.CLOSED, by=demo.monitor)
        lock_visit(visit=agreed.visit, by=demo.investigator)


def _misread(response: Response) -> dict[str, int | None]:
    key = response.definition.item_keys[2]
    values = response.definition.options_of(key).values
    return {key: next(value for value in values if value != response.answers[key])}
