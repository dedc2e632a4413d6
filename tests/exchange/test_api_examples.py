import os
import re
import shutil
import subprocess
import sys

import pytest

from fast_study.accounts.tokens import make_token
from tests.exchange.steps import import_file
from tests.reference import ROOT, lacking
from tests.world import World

EXAMPLES = {
    "sh": ("curl", ["sh", "-e"], r'"revision": 1.*"resourceType":"QuestionnaireResponse"'),
    "r": ("Rscript", ["Rscript"], r"fast.total baseline +4"),
    "python": (sys.executable, [sys.executable], r"E0001 baseline {'fast_1': 3, 'fast_2': 5}"),
}


@pytest.mark.parametrize("language", EXAMPLES)
def test_the_manuals_example_runs(language, live_server, tmp_path):
    needed, command, printed = EXAMPLES[language]
    if not shutil.which(needed):
        lacking(needed)
    world, script = World(), tmp_path / "example"
    rows = "participant,site,visit,date,fast_1,fast_2\nE0001,East,baseline,2025-03-07,3,5\n"
    import_file(world.study, rows, by=world.investigator)
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    script.write_text(re.search(rf"```{language}\n(.*?)```", manual, re.DOTALL)[1])
    environment = os.environ | {
        "FAST_API": f"{live_server.url}/api/v1",
        "FAST_TOKEN": make_token(user=world.physio, name="Example"),
        "no_proxy": "localhost",
    }
    done = subprocess.run(
        [*command, script], env=environment, capture_output=True, text=True, timeout=60, check=False
    )
    assert re.search(printed, done.stdout, re.DOTALL), done.stdout + done.stderr
