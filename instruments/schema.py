"""Building blocks shared by instrument and study definitions."""

from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StrictInt, StringConstraints


class Definition(BaseModel):
    # A misspelt key must not pass as a default: it could change a score without a word.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def _rising(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] > bounds[1]:
        raise ValueError("give the lower end first")
    return bounds


# Keys become column names in SPSS, REDCap and R, so they keep to what all three accept.
Key = Annotated[str, StringConstraints(pattern=r"^[a-z][a-z0-9_]*$", max_length=48)]
StudyKey = Annotated[str, StringConstraints(pattern=r"^[a-z][a-z0-9_-]*$", max_length=48)]
Label = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=500)]
Count = Annotated[StrictInt, Field(ge=1)]
WholeRange = Annotated[tuple[StrictInt, StrictInt], AfterValidator(_rising)]
Range = Annotated[tuple[float, float], AfterValidator(_rising)]
