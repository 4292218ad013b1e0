"""The study's schema as plain data, from which the app makes its forms.

A form has a `kind`: section (with `fields`), list or map (with `of`), either (with `options`), choice (with
`choices`), boolean, integer, number, amount or text. A section's `short` is the key that a bare value
stands for, as "60 mm" stands for { value = "60 mm" }.
"""

from contextlib import suppress
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, BeforeValidator
from pydantic.fields import FieldInfo

from reduce.study.schema import StudyFile

Form = dict[str, Any]
_SIMPLE = {bool: "boolean", int: "integer", float: "number"}
_PROBE = "a bare value"


@cache
def study_form() -> Form:
    return _form(StudyFile, [], ())


def inner_form(form: Form, part: str | int) -> Form:
    """The form of one key or item; an empty one where the schema has none."""
    for option in form.get("options", [form]):
        if option.get("kind") == ("list" if isinstance(part, int) else "map"):
            return option["of"]
        if part in option.get("fields", {}):
            return option["fields"][part]
    return {}


def _form(annotation: Any, validators: list[Any], outer: tuple[type, ...]) -> Form:
    """Describe a type as a form. `outer` lists the enclosing sections, to end a section's own nesting."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _form(arguments[0], [*validators, *arguments[1:]], outer)
    if origin in (Union, UnionType):
        return _union([_form(kind, validators, outer) for kind in arguments if kind is not NoneType])
    if origin is Literal:
        return {"kind": "choice", "choices": list(arguments)}
    if origin in (list, tuple):
        return {"kind": "list", "of": _form(arguments[0], [], outer)}
    if origin is dict:
        return {"kind": "map", "of": _form(arguments[1], [], outer), "short": _short_key(validators)}
    if isinstance(annotation, type) and issubclass(annotation, BaseModel) and outer.count(annotation) < 2:
        annotation.model_rebuild()  # resolves the types that are named in quotes
        inside = (*outer, annotation)
        fields = {
            field.alias or name: _field(field, inside) for name, field in annotation.model_fields.items()
        }
        return {"kind": "section", "fields": fields, "short": _short_key(validators)}
    return {"kind": _SIMPLE.get(annotation, "text")}


def _union(options: list[Form]) -> Form:
    kinds = {option["kind"] for option in options}
    if len(options) > 1 and kinds <= {"number", "integer", "text", "amount"}:
        return {"kind": "amount"}
    return options[0] if len(options) == 1 else {"kind": "either", "options": options}


def _field(field: FieldInfo, outer: tuple[type, ...]) -> Form:
    form = _form(field.annotation, field.metadata, outer)
    if type(field.default) in (str, int, bool, float, list) and field.default not in (float("inf"), []):
        form["default"] = field.default
    return form | {
        "title": field.title or "",
        "help": field.description or "",
        "required": field.is_required(),
    }


def _short_key(validators: list[Any]) -> str | None:
    """Ask the schema's own validators which key they put a bare value under."""
    for validator in validators:
        if isinstance(validator, BeforeValidator):
            with suppress(ValueError, TypeError):
                if isinstance(expanded := validator.func(_PROBE), dict):  # type: ignore[call-arg]
                    return next(iter(expanded))
    return None
