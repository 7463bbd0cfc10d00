"""The wheel claims only the systems that its library runs on."""

import importlib.util
import sys
import types
from pathlib import Path

import pytest


@pytest.fixture
def platform_tag(monkeypatch):
    interface = types.SimpleNamespace(BuildHookInterface=object)
    monkeypatch.setitem(sys.modules, "hatchling.builders.hooks.plugin.interface", interface)
    monkeypatch.setattr("platform.machine", lambda: "x86_64")
    monkeypatch.delenv("MACOSX_DEPLOYMENT_TARGET", raising=False)
    spec = importlib.util.spec_from_file_location("hook", Path(__file__).parents[2] / "packaging" / "wheel_hook.py")
    hook = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(hook)
    return hook.platform_tag


@pytest.mark.parametrize(
    ("target", "library", "tag"),
    [
        ("aarch64-apple-darwin", b"", "macosx_11_0_arm64"),
        ("x86_64-apple-darwin", b"", "macosx_10_12_x86_64"),
        ("x86_64-unknown-linux-gnu", b"GLIBC_2.2.5 GLIBC_2.34 GLIBC_2.9", "manylinux_2_34_x86_64"),
    ],
)
def test_the_tag_follows_the_library(platform_tag, target, library, tag):
    assert platform_tag(target, library) == tag
