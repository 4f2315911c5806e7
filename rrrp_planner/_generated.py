"""Finds the modules that colcon generated.

A checkout, or a copy installed by pip, hides the built package when it comes first on
``sys.path``. ``msg.py`` and ``srv.py`` then stand in, and colcon installs neither.
"""

import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pkgutil import extend_path

import rrrp_planner


def hand_over(name: str) -> None:
    """Replace the module that is being imported with the generated one of the same name."""
    built = extend_path(rrrp_planner.__path__, "rrrp_planner")[1:]
    specs = (PathFinder.find_spec(name, [folder]) for folder in built)
    spec = next((spec for spec in specs if spec and spec.submodule_search_locations), None)
    if spec is None or spec.loader is None:
        raise ModuleNotFoundError(
            "the rrrp_planner messages are not built: use ./run, or run colcon build and source "
            "the workspace",
            name=name,
        )
    # The type support libraries lie beside the generated folder, and are imported by name.
    rrrp_planner.__path__[1:] = built
    sys.modules[name] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules[name])
