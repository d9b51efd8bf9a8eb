"""The package, unpacked away from the checkout."""

import subprocess
from pathlib import Path

from conftest import PROGRAM


def shell(*words):
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def test_the_deb_holds_a_working_program_and_cmake_package():
    shell("cpack", "--config", Path(PROGRAM).parent / "CPackConfig.cmake", "-B", Path.cwd())
    (package,) = Path().glob("runrecon_*.deb")
    assert "libhdf5" in shell("dpkg-deb", "--field", package, "Depends")
    shell("dpkg-deb", "--extract", package, "root")
    assert "lognormal-2018" in shell("root/usr/bin/runrecon", "run", "panel")
    assert "converged" in shell("root/usr/bin/runrecon", "fit", "kuskokwim-2020")

    shell("cmake", "-G", "Ninja", "-S", "root/usr/share/runrecon/examples/library", "-B", "example",
          f"-DCMAKE_PREFIX_PATH={Path('root/usr').resolve()}")
    shell("cmake", "--build", "example")
    assert shell("example/last_run").startswith("2017: 133")
