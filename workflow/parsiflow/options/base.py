"""What all options share: strict keys, lenient spelling of values, and readable errors."""

import re
from collections.abc import Iterator
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Literal, Self, TypeVar, Union, get_args, get_origin

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic.fields import FieldInfo

from parsiflow.core.errors import InputError, suggestion

Place = tuple[str | int, ...]
Model = TypeVar("Model", bound="Options")
_DECIMAL_COMMA = re.compile(r"-?(0,\d+|\d+,(\d{1,2}|\d{4,}))([eE][-+]?\d+)?")


def option(default: Any, description: str, **limits: Any) -> Any:
    """Declare an option. A default of `...` makes it required."""
    return Field(default, description=description, **limits)


def normal_key(key: object) -> str:
    return re.sub(r"[\s-]+", "_", str(key).strip().lower())


def _compiles(pattern: str) -> str:
    try:
        re.compile(pattern)
    except re.error as error:
        raise ValueError(f"this is not a regular expression: {error}") from None
    return pattern


Pattern = Annotated[str, AfterValidator(_compiles)]


class Options(BaseModel):
    """Values arrive as text from flags, YAML and sheets, and are converted here."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return {} if given is None else given
        tidied = {}
        for key, value in given.items():
            name = normal_key(key)
            if name in tidied:
                raise ValueError(f"'{name}' is given twice")
            if field := cls.model_fields.get(name):
                if value is not None or type(None) in alternatives(field.annotation):
                    tidied[name] = _tidy_value(value, field.annotation)
            else:
                tidied[key] = value
        return tidied

    @classmethod
    def declared(cls) -> list[tuple[str, FieldInfo]]:
        """The options in the order to show them: a stage's own before those that it inherits."""
        order = [name for base in cls.__mro__ for name in vars(base).get("__annotations__", ())]
        return sorted(cls.model_fields.items(), key=lambda item: order.index(item[0]))

    def files(self) -> list[Path]:
        """The files that these options name."""
        return [value for _, value in self if isinstance(value, Path)]

    def changed(self, **values: Any) -> Self:
        return parse_options(type(self), self.model_dump(exclude_unset=True) | values)


class OptionError(InputError):
    """A bad option, with the path of keys that leads to it."""

    def __init__(self, place: Place, problem: str) -> None:
        super().__init__(f"{'.'.join(map(str, place))}: {problem}" if place else problem)
        self.place, self.problem = place, problem


def parse_options(model: type[Model], values: Any, place: Place = ()) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as failure:
        errors = failure.errors()
    # A misspelt key explains a missing one, so it comes first.
    error = min(errors, key=lambda error: error["type"] != "extra_forbidden")
    location = tuple(key for key in error["loc"] if key != "[key]")
    if error["type"] == "extra_forbidden":
        problem = "unknown key" + suggestion(str(location[-1]), _keys_at(model, location[:-1]))
    elif error["type"] == "missing":
        problem = "this is required"
    elif error["type"] == "value_error":
        problem = str(error["ctx"]["error"])
    elif error["type"] == "literal_error":
        choices = re.findall(r"'(.*?)'", error["ctx"]["expected"]) or [error["ctx"]["expected"]]
        problem = f"{error['input']!r} is not allowed{suggestion(str(error['input']), choices)}"
    elif error["type"] in ("model_type", "dict_type"):
        problem = f"expected keys with values, not {str(error['input'])[:60]!r}"
    else:
        problem = f"{error['msg'].replace('Input ', '')} (got {str(error['input'])[:60]!r})"
    raise OptionError((*place, *location), problem)


def alternatives(annotation: Any) -> list[Any]:
    """The members of a union, or the type alone."""
    if get_origin(annotation) is Annotated:
        return alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [kind for member in get_args(annotation) for kind in alternatives(member)]
    return [annotation]


def choices_of(annotation: Any) -> Iterator[Any]:
    for kind in alternatives(annotation):
        if get_origin(kind) is Literal:
            yield from get_args(kind)


def list_item_type(annotation: Any) -> Any:
    """The type of a list option's items; None for other options."""
    return next((get_args(k)[0] for k in alternatives(annotation) if get_origin(k) is list), None)


def _tidy_value(value: Any, annotation: Any) -> Any:
    if (item := list_item_type(annotation)) and isinstance(value, str | list | tuple):
        parts = re.split(r"[,;]", value) if isinstance(value, str) else value
        return [_tidy_value(part, item) for part in parts if part != ""]
    if not isinstance(value, str):
        return value
    value, kinds = value.strip(), alternatives(annotation)
    for choice in choices_of(annotation):
        if str(choice) == value.lower():
            return choice
    if float in kinds and _DECIMAL_COMMA.fullmatch(value):
        return value.replace(",", ".")
    if int in kinds and re.fullmatch(r"\d+(\.\d+)?[eE]\+?\d\d?", value):
        return float(value)
    return value


def _keys_at(annotation: Any, place: Place) -> list[str]:
    for key in (*place, None):
        annotation = alternatives(annotation)[0]
        if get_origin(annotation) in (dict, list):
            annotation = get_args(annotation)[-1]
        elif key is not None:
            annotation = annotation.model_fields[key].annotation
    return list(annotation.model_fields)
