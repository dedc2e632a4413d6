"""FAST in the patient's languages. Model-written for the demo, and not validated."""

from fast_study.demo.cast import Demo
from fast_study.wording.actions import store_wording

KEYS = (
    "title",
    "instructions",
    "recall",
    "question",
    *(f"option.ability.{value}" for value in (0, 1, 5, 10)),
)
# The texts for KEYS, and last the word for "activity".
TRANSLATIONS = {
    "zh-hans": (
        "功能活动评分工具",
        "请选出最符合您现在做这件事的情况的那一级台阶。",
        "现在",
        "您做这件事有多困难？",
        "做不到",
        "非常困难",
        "中等困难",
        "能像以前一样做",
        "活动",
    ),
    "ms": (
        "Alat Pemarkahan Aktiviti Fungsian",
        "Pilih anak tangga yang sepadan dengan keupayaan anda melakukan aktiviti ini sekarang.",
        "Sekarang",
        "Sesukar mana anda melakukannya?",
        "Tidak boleh buat",
        "Amat sukar",
        "Sederhana sukar",
        "Boleh buat seperti dahulu",
        "Aktiviti",
    ),
    "ta": (
        "செயல்பாட்டு மதிப்பீட்டுக் கருவி",
        "இப்போது இதை எப்படிச் செய்கிறீர்கள் என்பதற்குப் பொருந்தும் படியைத் தேர்ந்தெடுங்கள்.",
        "இப்போது",
        "இதைச் செய்வது எவ்வளவு கடினம்?",
        "செய்ய முடியாது",
        "மிகவும் கடினம்",
        "ஓரளவு கடினம்",
        "முன்பு போல முடிகிறது",
        "செயல்",
    ),
}


def add(demo: Demo) -> None:
    for language, (*said, activity) in TRANSLATIONS.items():
        texts = dict(zip(KEYS, said, strict=True))
        for n in (1, 2, 3):
            texts[f"item.fast_{n}"] = texts[f"prompt.activity_{n}"] = f"{activity} {n}"
        store_wording(
            study=demo.study,
            instrument=demo.study.definition.instruments["fast"],
            language=language,
            texts=texts,
            by=demo.investigator,
            note="Model-written for the demo, and not validated",
        )
