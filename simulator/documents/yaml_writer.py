"""Writing YAML that reads back as it was typed."""

from typing import Any

import yaml

from simulator.documents.text import Text


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    def represent_text(self, text: Text) -> yaml.Node:
        """As it was typed: whether a scalar is quoted decides the type of an option that has no annotation."""
        if text.quoted:
            return self.represent_scalar("tag:yaml.org,2002:str", str(text), style="'")
        return self.represent_scalar(self.resolve(yaml.ScalarNode, str(text), (True, False)), str(text))

    def represent_object(self, value: Any) -> yaml.Node:
        """What only Python can give, such as a function, by its name."""
        return self.represent_data(getattr(value, "__name__", None) or repr(value))


_Dumper.add_representer(Text, _Dumper.represent_text)
_Dumper.add_representer(None, _Dumper.represent_object)


def to_yaml(content: Any) -> str:
    return yaml.dump(content, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)
