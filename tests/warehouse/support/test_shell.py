"""Proposed commands are quoted for the user's own shell."""

import sys
from pathlib import PurePosixPath, PureWindowsPath

import pytest

from regiopop.support.shell import as_argument


@pytest.mark.parametrize(
    ("platform", "path", "shown"),
    [
        ("linux", PurePosixPath("my plans/Åland"), "'my plans/Åland'"),
        ("win32", PureWindowsPath("C:/plans/Åland"), "C:\\plans\\Åland"),
        ("win32", PureWindowsPath("C:/R&D/my plans"), '"C:\\R&D\\my plans"'),
    ],
)
def test_a_path(monkeypatch, platform, path, shown):
    monkeypatch.setattr(sys, "platform", platform)
    assert as_argument(path) == shown
