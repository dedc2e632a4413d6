from dataclasses import dataclass

from fast_study.accounts.models import User
from fast_study.studies.models import Site, Study


@dataclass(frozen=True)
class Demo:
    """The synthetic study and its staff. The physiotherapist and referrer work at every site."""

    study: Study
    sites: list[Site]
    admin: User
    investigator: User
    monitor: User
    physiotherapist: User
    referrer: User
