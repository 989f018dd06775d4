"""The JSON Schema of scenario files, for editors that complete and check YAML as it is typed."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from simulator.scenario.schema import Settings

FILE_KEYS = {
    "extends": {"type": "string", "description": "A scenario file whose settings this one starts from."},
    "sweep": {
        "anyOf": [{"type": "object", "additionalProperties": {"type": ["array", "object"]}}, {"const": "none"}],
        "description": "Dotted keys, each with a list or a range of values. Every combination is run.",
    },
}
"""The keys that shape a scenario, and are gone from the settings of its points."""


class _Plain(GenerateJsonSchema):
    """Leaves out what would only repeat a key's name, and the None that stands for a word such as `auto`."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def default_schema(self, schema: Any) -> dict[str, Any]:
        if schema.get("default") is None:
            return self.generate_inner(schema["schema"])
        return super().default_schema(schema)


def json_schema() -> dict[str, Any]:
    schema = Settings.model_json_schema(schema_generator=_Plain)
    schedulers = schema["properties"]["schedulers"]
    schedulers["type"] = ["array", "string"]
    schema["properties"]["measures"]["type"] = ["array", "string"]
    for switch in ("radio", "d2d"):
        schema["properties"][switch]["anyOf"].append({"type": "boolean"})
    schema["properties"] |= FILE_KEYS
    heading = {
        "$schema": _Plain.schema_dialect,
        "title": "femtosim scenario",
        "description": "A femtosim scenario file.",
    }
    return heading | schema | heading | {"patternProperties": {"^x-": {}}}
