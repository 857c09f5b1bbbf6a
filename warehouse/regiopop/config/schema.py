"""The JSON Schema of the project file, with which editors complete and check it."""

import json

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from regiopop.config.settings import Settings

SCHEMA_FILE = "regiopop.schema.json"
MODELINE = f"# yaml-language-server: $schema={SCHEMA_FILE}"


class _AsEditorsReadYaml(GenerateJsonSchema):
    def str_schema(self, schema: core_schema.StringSchema) -> JsonSchemaValue:
        """Allow numbers and booleans as text, since an editor reads the codes 101 and `NO` so."""
        return {"type": ["string", "number", "boolean"]}

    def field_title_should_be_set(self, schema: object) -> bool:
        return False

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        plain = isinstance(schema.get("default"), str | int | float)
        return super().default_schema(schema) if plain else self.generate_inner(schema["schema"])


def schema_text() -> str:
    schema = Settings.model_json_schema(schema_generator=_AsEditorsReadYaml)
    heading = {"$schema": GenerateJsonSchema.schema_dialect, "title": "regiopop.yml"}
    return json.dumps(heading | schema | heading, indent=1, ensure_ascii=False) + "\n"
