import pytest
from users import ROOT, guarantee_with_pkg_config, run


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    """The checkout's own build, installed."""
    folder = tmp_path_factory.mktemp("prefix")
    run("make", "install", f"PREFIX={folder}", cwd=ROOT)
    return folder


@pytest.fixture(scope="session")
def guarantee(prefix, tmp_path_factory):
    """What the C example prints, which every other route must print too."""
    return guarantee_with_pkg_config(prefix, tmp_path_factory.mktemp("guarantee"))
