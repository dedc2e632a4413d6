"""A made-up study with what fast-knee lacks: a bank, a long range, shuffled blocks and a goal."""

import random

from instruments.loading import parse_study

STUDY = """
key = "survey"
title = "A made-up survey"
time_zone = "Asia/Singapore"
instruments = ["bank.toml", "health.toml", "blocks.toml", "reached.toml"]
prompts = [{ key = "goal", label = "What would you like to do again?" }]
adaptive = { min_items = 4, max_items = 7, standard_error = 0.33 }

[[visits]]
key = "first"
label = "First"
instruments = ["bank", "health", "blocks"]

[[visits]]
key = "later"
label = "Later"
instruments = ["reached"]
"""
OFTEN = """
[options.often]
range = [1, 5]
labels = ["Never", "Rarely", "Sometimes", "Often", "Always"]
"""
HEALTH = """
items = [{ key = "today", label = "How is your health today?", options = "line" }]
options.line = { range = [0, 100], descriptors = { 0 = "Very bad", 100 = "Very good" } }
"""
REACHED = """
items = [{ key = "reached", label = "How near are you?", options = "near", about = "goal" }]
options.near = { range = [0, 10] }
"""


def _bank():
    seeded, items = random.Random(3), []
    for n in range(1, 21):
        a, start = seeded.uniform(1.2, 3.2), seeded.uniform(-2.5, 0.5)
        # One item in five is reversed, and one in seven had two answers merged.
        cuts = [round(start + 0.8 * k, 2) for k in range(3 if n % 7 == 0 else 4)]
        merged = ", categories = [0, 1, 2, 3, 3]" if n % 7 == 0 else ""
        items.append(
            f'{{ key = "w{n}", label = "Worry {n}", options = "often", '
            f"reversed = {str(n % 5 == 0).lower()}, "
            f"parameters = {{ a = {a:.2f}, b = {cuts}{merged} }} }}"
        )
    keys = [f"w{n}" for n in range(1, 21)]
    return f"""
adaptive = "t"
recall = "The past week"
items = [{", ".join(items)}]
{OFTEN}
[[scales]]
key = "t"
label = "Worry"
method = "t_score"
higher_is = "worse"
min_answered = 1
items = {keys}
"""


def survey():
    blocks = ", ".join(
        f'{{ key = "{block}1", label = "Topic {block}", options = "often", block = "{block}" }}'
        for block in "abc"
    )
    bodies = {
        "bank": _bank(),
        "health": HEALTH,
        "blocks": f"shuffle_blocks = true\nitems = [{blocks}]\n{OFTEN}",
        "reached": REACHED,
    }
    files = {
        f"{key}.toml": f'key = "{key}"\nversion = "1"\ntitle = "{key.title()}"\n{body}'
        for key, body in bodies.items()
    }
    return parse_study(files | {"study.toml": STUDY})
