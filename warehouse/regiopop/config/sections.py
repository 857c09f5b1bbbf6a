"""The types that all parts of the project file are made of."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

Year = Annotated[int, Field(ge=1500, le=2500)]
Amount = Annotated[float, Field(ge=0, allow_inf_nan=False)]


def _as_list(value: Any) -> Any:
    return value if value is None or isinstance(value, list) else [value]


def one_or_many(kind: Any) -> BeforeValidator:
    return BeforeValidator(_as_list, json_schema_input_type=kind | list[kind])


def or_empty(kind: Any) -> BeforeValidator:
    return BeforeValidator(lambda v: {} if v is None else v, json_schema_input_type=kind | None)


Texts = Annotated[list[str], Field(min_length=1), one_or_many(str)]


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, coerce_numbers_to_str=True, use_attribute_docstrings=True
    )
