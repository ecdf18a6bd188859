"""The base class and field types from which the spec's schema and methods' options are made."""

from __future__ import annotations

from decimal import Decimal
from typing import Annotated, Any, TypeAlias

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo

from .._core.errors import SpecError
from .numbers import Mark, parse_printed

MAX_DRAWS = 10_000_000


class Options(BaseModel):
    """Keys of a spec, as pydantic fields. Every scalar arrives as text, and the field converts it."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False)


def _minus(value: Any) -> Any:
    return value.replace("−", "-") if isinstance(value, str) else value


def _mark_name(value: Any) -> Any:
    return {".": "point", ",": "comma"}.get(value, value) if isinstance(value, str) else value


def _fraction(value: Any) -> Any:
    """Let a weight be written 1/3."""
    top, slash, bottom = _minus(value).partition("/") if isinstance(value, str) else ("", "", "")
    try:
        return float(top) / float(bottom) if slash else _minus(value)
    except (ValueError, ZeroDivisionError):
        return value


def _in_range(value: Decimal) -> Decimal:
    if value and not -300 < value.adjusted() < 300:
        raise ValueError(f"{value} is beyond the range of floating-point numbers.")
    return value


def _published(value: Any, info: ValidationInfo) -> Any:
    if not isinstance(value, str):
        return value
    try:
        printed = parse_printed(value, (info.context or {}).get("decimal"))
    except SpecError as error:
        raise ValueError(error.message) from None
    if printed.relation != "=":
        raise ValueError(f"'{value}' is a bound, and a number is needed here.")
    return printed.value


def one_or_more(value: Any) -> Any:
    """Let a list of one be written without its brackets."""
    return [value] if isinstance(value, str) else value


def _distinct(names: list[str]) -> list[str]:
    seen = set()
    for name in names:
        if name in seen:
            raise ValueError(f"'{name}' is listed twice. Remove one.")
        seen.add(name)
    return names


Number: TypeAlias = Annotated[float, BeforeValidator(_fraction)]
# A number that keeps every digit typed, for comparison with data that share a large offset.
Exact: TypeAlias = Annotated[Decimal, BeforeValidator(_minus), AfterValidator(_in_range)]
Published: TypeAlias = Annotated[Decimal, BeforeValidator(_published), AfterValidator(_in_range)]
Vector: TypeAlias = Annotated[list[Exact] | dict[str, Exact], BeforeValidator(one_or_more)]
Names: TypeAlias = Annotated[
    list[str], BeforeValidator(one_or_more), Field(min_length=1), AfterValidator(_distinct)
]
DecimalMark: TypeAlias = Annotated[Mark | None, BeforeValidator(_mark_name)]
Alpha: TypeAlias = Annotated[float, Field(gt=0, lt=1, description="The significance level.")]
Seed: TypeAlias = Annotated[int, Field(ge=0, lt=2**63, description="The seed of the random numbers.")]
Draws: TypeAlias = Annotated[int, Field(ge=0, le=MAX_DRAWS)]
