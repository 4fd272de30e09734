import tempfile

import pytest

from support.program import Workspace


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="also run the long validations")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--long"):
        config.hook.pytest_deselected(items=[item for item in items if "long" in item.keywords])
        items[:] = [item for item in items if "long" not in item.keywords]


@pytest.fixture(scope="session", autouse=True)
def own_folder_for_mpi():
    """Single ranks of Open MPI all use one folder, and one that ends removes it under another."""
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        pytest.MonkeyPatch.context() as patch,
    ):
        patch.setenv("OMPI_MCA_orte_tmpdir_base", folder)
        yield


@pytest.fixture
def work(tmp_path):
    """A folder to run the program in."""
    return Workspace(tmp_path)
