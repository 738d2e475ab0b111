"""The JSON Schema of a scenario, for editors. After a change to the keys: python -m fleetsim.scenario.json_schema"""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from fleetsim.scenario.schema import Scenario
from fleetsim.scenario.starting import SCHEMA

BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


class ForToml(GenerateJsonSchema):
    def tagged_union_schema(self, schema: Any) -> dict[str, Any]:
        # Only the years of a schedule tell it from a trend, and from a trend with a misspelt key.
        years = {"propertyNames": {"pattern": "^[0-9]{1,5}$"}}
        forms = schema["choices"].items()
        return {"anyOf": [self.generate_inner(form) | (years if tag == "<schedule>" else {}) for tag, form in forms]}

    def nullable_schema(self, schema: Any) -> dict[str, Any]:
        return self.generate_inner(schema["schema"])  # TOML has no null

    def default_schema(self, schema: Any) -> dict[str, Any]:
        # An editor would paste a default into the file, so it gets only those that are one plain value.
        plain = isinstance(schema.get("default"), str | int | float)
        return super().default_schema(schema) if plain else self.generate_inner(schema["schema"])

    def generate_inner(self, schema: Any) -> dict[str, Any]:
        # Pydantic leaves its own names on the bounds of a whole number that is converted before it is checked.
        return {BOUNDS.get(name, name): value for name, value in super().generate_inner(schema).items()}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def schema_text() -> str:
    schema = Scenario.model_json_schema(schema_generator=ForToml)
    heading = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "fleetsim scenario, format 1"}
    return (
        json.dumps(schema | heading | {"description": "A fishery and its policies."}, indent=1, sort_keys=True) + "\n"
    )


if __name__ == "__main__":
    SCHEMA.write_text(schema_text(), encoding="utf-8")
