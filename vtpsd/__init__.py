"""Docking and position keeping for a ship with VecTwin rudders.

The names in `__all__` are the library's public interface; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from vtpsd.errors import InputError, RefusedError
from vtpsd.values import Command, Pose, State

if TYPE_CHECKING:
    from vtpsd.config.load import load_config
    from vtpsd.control.controller import Controller

__all__ = ["Command", "Controller", "InputError", "Pose", "RefusedError", "State", "load_config"]

# Imported on first use, so that `vtpsd ctl stop` does not wait for numpy and pydantic.
_LAZY = {"Controller": "vtpsd.control.controller", "load_config": "vtpsd.config.load"}


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module 'vtpsd' has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)
