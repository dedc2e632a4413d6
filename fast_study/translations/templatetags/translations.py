from django import template

from fast_study.studies.models import Study
from fast_study.translations.models import Translation
from fast_study.translations.standing import standings
from fast_study.wording.languages import language_name

register = template.Library()
register.filter(standings)
register.filter(language_name)


@register.filter
def translations_of(study: Study) -> list[Translation]:
    return list(study.translations.select_related("version").defer("source").reverse())
