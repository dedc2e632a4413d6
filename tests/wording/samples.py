"""Made-up wording and artwork."""

from io import BytesIO

from PIL import Image

from fast_study.wording.actions import store_wording
from fast_study.wording.lines import lines_of


def marked(lines, mark):
    return {line.key: f"{mark} {line.source}" for line in lines if line.source}


def store(world, key, language, **changes):
    instrument = world.study.definition.instruments[key]
    texts = marked(lines_of(world.study.definition, instrument), language) | changes
    return store_wording(
        study=world.study,
        instrument=instrument,
        language=language,
        texts=texts,
        by=world.investigator,
    )


def picture(size, mode="RGB"):
    Image.new(mode, size, "teal").save(content := BytesIO(), "PNG")
    return content.getvalue()
