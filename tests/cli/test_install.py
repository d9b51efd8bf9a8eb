"""The package, unpacked away from the checkout."""

import subprocess
from pathlib import Path

import pytest
from conftest import PROGRAM, ROOT, write


def shell(*words):
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    shell("cpack", "--config", Path(PROGRAM).parent / "CPackConfig.cmake", "-B", folder)
    (package,) = folder.glob("runrecon_*.deb")
    assert "libhdf5" in shell("dpkg-deb", "--field", package, "Depends")
    shell("dpkg-deb", "--extract", package, folder / "root")
    return folder / "root" / "usr"


def build(project, prefix):
    shell("cmake", "-G", "Ninja", "-S", project, "-B", "built", f"-DCMAKE_PREFIX_PATH={prefix}")
    shell("cmake", "--build", "built")


def test_the_deb_holds_a_working_program(prefix):
    assert "All 800 fits converged" in shell(prefix / "bin/runrecon", "run", "panel")
    assert "converged" in shell(prefix / "bin/runrecon", "fit", "kuskokwim-2020")


def test_a_program_builds_on_the_one_header(prefix):
    build(prefix / "share/runrecon/examples/library", prefix)
    assert shell("built/last_run").startswith("2017: 133")


def test_a_program_written_for_the_first_release_still_builds_and_runs(prefix):
    build(ROOT / "tests" / "installed", prefix)
    assert shell("built/release_user") == "all is well\n"


def test_the_installed_headers_are_the_promised_ones(prefix):
    """A header may join the list, and is then promised too. None may leave it."""
    headers = prefix / "include" / "runrecon"
    installed = {path.relative_to(headers).as_posix() for path in headers.rglob("*.hpp")}
    assert installed == set((ROOT / "tests/installed/headers.txt").read_text().split())


@pytest.mark.parametrize("line, allowed", [
    ('#include "support/text.hpp"', True), ('#include "operating_model/random.hpp"', False),
    ("#include <results/store.hpp>", False), ('#include "support/../scenarios/study.hpp"', False)])
def test_the_build_refuses_an_include_against_the_layers(line, allowed):
    Path("cmake").symlink_to(ROOT / "cmake")
    write("CMakeLists.txt", """cmake_minimum_required(VERSION 3.22)
        project(layers CXX)
        find_package(fmt REQUIRED)
        include(GNUInstallDirs)
        include(cmake/Library.cmake)
        add_subdirectory(support)
        add_subdirectory(estimators)""")
    write("support/CMakeLists.txt", "runrecon_library(support)")
    write("estimators/CMakeLists.txt", "runrecon_library(estimators USES support)")
    write("support/empty.cpp", "")
    write("estimators/empty.cpp", "")
    write("estimators/a.hpp", line)
    shell("cmake", "-G", "Ninja", "-S", ".", "-B", "built")
    done = subprocess.run(["cmake", "--build", "built"], capture_output=True, text=True)
    assert (done.returncode == 0) == allowed
    assert allowed or "against the layers" in " ".join(done.stdout.split())
