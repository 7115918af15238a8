"""Registries: the `type` names that a scenario file may use."""

from collections.abc import Iterator
from functools import reduce
from operator import or_
from typing import Any, ClassVar, Generic, TypeVar

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler, ValidationInfo
from pydantic_core import CoreSchema, core_schema

from bionomic.base.errors import unknown
from bionomic.base.settings import Settings, refusal


class Kind(Settings):
    """Settings that a file picks by their `type`. A subclass gives `type` its name as default."""

    type: str


K = TypeVar("K", bound=Kind)


class Registry(Generic[K]):
    """The kinds of one thing. As `Annotated[Base, registry]` it validates a field by its `type`."""

    all: ClassVar[list["Registry"]] = []

    def __init__(self, noun: str, base: type[K], *kinds: type[K]) -> None:
        self.noun = noun
        self.base = base
        self.kinds: dict[str, type[K]] = {}
        Registry.all.append(self)
        for kind in kinds:
            self.add(kind)

    def add(self, kind: type[K]) -> None:
        name = kind.model_fields["type"].default
        if not isinstance(name, str):
            raise TypeError(f'{kind.__name__} needs a name, as in: type: str = "my-{self.noun}"')
        taken = self.kinds.get(name, kind)
        # The same class may come again, as when a notebook's cell is run twice.
        if (taken.__module__, taken.__qualname__) != (kind.__module__, kind.__qualname__):
            raise ValueError(f"the {self.noun} {name!r} is already {taken.__qualname__}")
        self.kinds[name] = kind

    def __iter__(self) -> Iterator[type[K]]:
        return iter(self.kinds.values())

    def _validate(self, value: Any, info: ValidationInfo) -> K:
        if isinstance(value, self.base):
            return value
        if isinstance(value, str):
            value = {"type": value}
        if not isinstance(value, dict):
            raise ValueError("should be a table with a `type`")
        name = value.get("type")
        if name is None:
            raise refusal([(("type",), f"is required; choose from {', '.join(self.kinds)}")])
        if not isinstance(name, str) or name not in self.kinds:
            raise refusal([(("type",), unknown(self.noun, name, self.kinds))])
        return self.kinds[name].model_validate(value, context=info.context)

    def __get_pydantic_core_schema__(self, _: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(self._validate)

    def __get_pydantic_json_schema__(self, _: CoreSchema, handler: GetJsonSchemaHandler) -> Any:
        from pydantic import TypeAdapter

        return handler(TypeAdapter(reduce(or_, self)).core_schema)


def register(kind: type[K]) -> type[K]:
    """Make an ecosystem, behavior, policy or price curve of your own usable by its `type`."""
    for registry in Registry.all:
        if issubclass(kind, registry.base):
            registry.add(kind)
            return kind
    bases = ", ".join(registry.base.__name__ for registry in Registry.all)
    raise TypeError(f"{kind.__name__} must subclass one of {bases}")
