import pytest

from support.program import Workspace


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="also run the long validations")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--long"):
        config.hook.pytest_deselected(items=[item for item in items if "long" in item.keywords])
        items[:] = [item for item in items if "long" not in item.keywords]


@pytest.fixture
def work(tmp_path):
    """A folder to run the program in."""
    return Workspace(tmp_path)
