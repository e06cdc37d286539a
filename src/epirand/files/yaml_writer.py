"""YAML that `read_yaml` reads back as the same text."""

from typing import Any, ClassVar

import yaml

from epirand.files.document import from_python


class _Dumper(yaml.SafeDumper):
    # The reader takes every scalar as text, so none needs quotes to stay text.
    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]

    def ignore_aliases(self, data: Any) -> bool:
        return True


def yaml_text(value: Any) -> str:
    data = _without_empty(from_python(value, "").data)
    return yaml.dump(
        data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=96
    )


def _without_empty(data: Any) -> Any:
    if not isinstance(data, dict):
        return data
    return {key: _without_empty(value) for key, value in data.items() if value not in ("", {})}
