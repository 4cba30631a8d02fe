"""A model's settings, as scikit-learn and `help()` expect to find them."""

from __future__ import annotations

import inspect
import textwrap
from typing import Any, Self

from fnjm.errors import DataError
from fnjm.models.settings import SharedSettings, declared


class Conventions(SharedSettings):
    def __init_subclass__(cls) -> None:
        """Put the settings into the docstring, for `help()`."""
        if cls.__doc__ and cls.__module__.startswith("fnjm."):
            lines = (f"{name}: {setting.help}" for name, setting in declared(cls).items())
            filled = (
                textwrap.fill(x, 100, initial_indent=" " * 8, subsequent_indent=" " * 12) for x in lines
            )
            listed = "\n".join(["Args:", *filled])
            cls.__doc__ = cls.__doc__.replace("Attributes:", f"{listed}\n\n    Attributes:", 1)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **params: Any) -> Self:
        known = self.get_params()
        if unknown := [name for name in params if name not in known]:
            raise DataError(f"{type(self).__name__} has no setting {unknown}. Choose among {list(known)}.")
        vars(self).update(params)
        return self

    def __repr__(self) -> str:
        defaults = inspect.signature(type(self)).parameters
        changed = (f"{k}={v!r}" for k, v in self.get_params().items() if repr(v) != repr(defaults[k].default))
        return f"{type(self).__name__}({', '.join(changed)})"

    def __sklearn_is_fitted__(self) -> bool:
        return "prototypes_" in vars(self)

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags  # Only scikit-learn calls this.

        inputs = InputTags(two_d_array=False, three_d_array=True, allow_nan=True)
        return Tags("clusterer", TargetTags(required=False), input_tags=inputs)

    def _with(self, **changes: Any) -> Self:
        """An unfitted model with these settings changed."""
        return type(self)(**self.get_params()).set_params(**changes)

    def _setting(self, name: str) -> Any:
        """A setting's value, checked."""
        return declared(type(self))[name].check(getattr(self, name))

    def _used(self, name: str) -> Any:
        """A setting's value in the fit, which may have chosen it. None if the model has no such setting."""
        return getattr(self, f"{name}_", getattr(self, name, None))

    def _stopping(self, max_iter: int, tol: float) -> tuple[int, float]:
        """`max_iter` and `tol`. The arguments stand in for None."""
        return self._setting("max_iter") or max_iter, tol if self.tol is None else self._setting("tol")
