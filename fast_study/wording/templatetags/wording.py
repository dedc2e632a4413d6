from django import template

from fast_study.wording.texts import standing_in

register = template.Library()
register.filter(standing_in)
