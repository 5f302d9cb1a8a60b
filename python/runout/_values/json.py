"""Strict JSON: NaN is null, and an infinity is "inf" or "-inf"."""

import math
from typing import Any

from .display import plain


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_strict(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def dumps(value: Any) -> str:
    import json

    return json.dumps(_strict(plain(value)), indent=2, allow_nan=False)
