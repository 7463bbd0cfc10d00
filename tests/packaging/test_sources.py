"""cargo, make and pip install from a git URL and from the packages of `make dist DIST=target/dist`.

Every route compiles esgkit afresh from the files that it was given. To keep that quick the dependencies come from a
copy of the release build, and esgkit itself is not optimised, which changes no result.
"""

import json
import shutil
import sys

import pytest
from users import ROOT, fit_and_simulate, guarantee_with_pkg_config, guarantees_with_cmake, run

QUICK = "profile.release.opt-level=0"
PYTHON_JOB = """
import esgkit
model = esgkit.fit("sample:us_market", "rsln2")
print(esgkit.simulate(model, 42, count=100, steps=12)[-1, :, 0].tolist())
"""


@pytest.fixture(scope="module")
def outside(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outside")
    (folder / ".cargo").mkdir()
    (folder / ".cargo" / "config.toml").write_text(QUICK)
    own = shutil.ignore_patterns("*esgkit*", "stage", "incremental")
    shutil.copytree(ROOT / "target" / "release", folder / "target" / "release", ignore=own)
    yield folder
    shutil.rmtree(folder)


@pytest.fixture
def place(outside, request):
    """An empty folder, and the variables under which a tool builds there with nothing left of an earlier route."""
    for stale in [*outside.glob("target/release/.fingerprint/esgkit-*"), *outside.glob("target/release/stage")]:
        shutil.rmtree(stale)
    folder = outside / request.node.name.replace("[", "-").strip("]")
    folder.mkdir()
    return folder, {"cwd": folder, "CARGO_TARGET_DIR": outside / "target", "TMPDIR": folder}


@pytest.fixture(scope="module")
def git_url(outside):
    """A repository of the files that the checkout tracks, as they are now."""
    repository = outside / "repository"
    for name in run("git", "ls-files", cwd=ROOT).splitlines():
        (repository / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, repository / name)
    run("git", "init", cwd=repository)
    run("git", "add", "--all", cwd=repository)
    run("git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "Test", cwd=repository)
    return repository.as_uri()


@pytest.fixture(scope="module")
def scenario(prefix, tmp_path_factory):
    return fit_and_simulate(prefix / "bin" / "esgkit", tmp_path_factory.mktemp("scenario"))


def package(pattern):
    [path] = (ROOT / "target" / "dist").glob(pattern)
    return path


def unpacked(pattern, folder):
    run("tar", "-xf", package(pattern), cwd=folder)
    return next(folder.glob("esgkit-*"))


@pytest.mark.parametrize("source", ["git", "crate"])
def test_cargo_install(place, git_url, scenario, source):
    folder, variables = place
    origin = ["--git", git_url, "esgkit"] if source == "git" else ["--path", unpacked("*.crate", folder)]
    run("cargo", "install", "--locked", "--config", QUICK, "--root", folder, *origin, **variables)
    assert fit_and_simulate(folder / "bin" / "esgkit", folder) == scenario


@pytest.mark.parametrize("source", ["git", "archive"])
def test_make_install(place, git_url, scenario, guarantee, source):
    folder, variables = place
    if source == "git":
        run("git", "clone", git_url, "clone", cwd=folder)
    tree = folder / "clone" if source == "git" else unpacked("*.tar.gz", folder)
    prefix = folder / "prefix"
    run("make", "-C", tree, "install", f"PREFIX={prefix}", **variables)
    shutil.rmtree(tree)
    assert fit_and_simulate(prefix / "bin" / "esgkit", folder) == scenario
    printed = [guarantee_with_pkg_config(prefix, folder, static) for static in (False, True)]
    assert printed + guarantees_with_cmake(prefix, folder / "build") == [guarantee] * 4


@pytest.mark.parametrize("source", ["git", "archive", "wheel"])
def test_pip_install(place, git_url, scenario, source):
    folder, variables = place
    origin = {"git": f"git+{git_url}", "archive": package("*.tar.gz"), "wheel": package("*.whl")}[source]
    run(sys.executable, "-m", "venv", "--without-pip", folder / "venv")
    python = folder / "venv" / "bin" / "python"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", origin, **variables)
    assert json.loads(run(python, "-I", "-c", PYTHON_JOB, cwd=folder, ESGKIT_LIBRARY="")) == scenario
