"""Tests under test/ros need ROS 2 and the built messages, and keep DDS on this machine."""

import importlib
import os
from pathlib import Path

import pytest

ROS_TESTS = Path(__file__).parent / "ros"


def missing_ros():
    try:
        importlib.import_module("rclpy.node")
        importlib.import_module("rrrp_planner.msg")
    except ImportError as error:
        return f"needs ROS 2 and the built package, as ./run test gives ({error})"
    return None


def pytest_addoption(parser):
    parser.addoption(
        "--require-ros", action="store_true", help="fail, instead of skipping, without ROS 2"
    )


def pytest_configure(config):
    os.environ.setdefault("MPLBACKEND", "Agg")
    os.environ.setdefault("ROS_PYTHON_CHECK_FIELDS", "1")  # Humble always checks a field's type
    if not missing_ros():
        from rrrp_planner.ros.private_domain import enter_private_domain

        enter_private_domain()
    elif config.getoption("--require-ros"):
        raise pytest.UsageError(f"--require-ros: {missing_ros()}")


class SkippedModule(pytest.Module):
    def collect(self):
        pytest.skip(missing_ros(), allow_module_level=True)


def pytest_pycollect_makemodule(module_path, parent):
    if ROS_TESTS in module_path.parents and missing_ros():
        return SkippedModule.from_parent(parent, path=module_path)
    return None
