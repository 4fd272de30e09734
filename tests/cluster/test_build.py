"""What a build against other compilers and libraries relies on."""

import re
import subprocess

import pytest

from support.program import TOP


@pytest.mark.parametrize(
    ("compiler", "version", "hdf5", "culprit"),
    [
        ("GNU", "11.1.0", "1.10.7", None),
        ("Clang", "14.0.0", "2.0.0", None),
        ("GNU", "10.5.0", "1.14.3", "g++ 10.5.0"),
        ("Clang", "13.0.1", "1.14.3", "clang 13.0.1"),
        ("GNU", "12.2.0", "1.10.6", "HDF5 1.10.6"),
        ("GNU", "12.2.0", "1.12.0", "HDF5 1.12.0"),
    ],
)
def test_cmake_refuses_what_is_too_old_by_name(compiler, version, hdf5, culprit):
    found = {"CMAKE_CXX_COMPILER_ID": compiler, "CMAKE_CXX_COMPILER_VERSION": version}
    options = [f"-D{name}={value}" for name, value in (found | {"HDF5_VERSION": hdf5}).items()]
    command = ["cmake", *options, "-P", TOP / "tools/cmake/versions.cmake"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode != 0) == bool(culprit), done.stderr
    assert not culprit or f"{culprit} is too old" in done.stderr


@pytest.mark.parametrize(
    ("use", "header"), [("fmt::join", "fmt/ranges.h"), ("fmt::format", r"fmt/(format|ranges)\.h")]
)
def test_files_include_the_headers_that_fmt_11_asks_for(use, header):
    """Earlier releases of fmt have these functions in other headers too."""
    files = [
        path for top in ("src", "include", "tests", "tools") for path in (TOP / top).rglob("*.?pp")
    ]
    users = [path for path in files if use in path.read_text()]
    assert users
    assert [path for path in users if not re.search(header, path.read_text())] == []
