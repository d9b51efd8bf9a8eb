"""The R package, and the R reader that it shares with scripts/read_results.R."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from conftest import PROGRAM, ROOT, document, runrecon, write
from read_results import read_fits, read_runs, read_summary


def r(*words, **variables):
    # With no repository named, R CMD check would ask CRAN about the package's dependencies.
    write("repository/src/contrib/PACKAGES", "")
    profile = write(Path("profile.R").resolve(), f"options(repos = c(CRAN = 'file://{Path.cwd()}/repository'))\n")
    environment = {**os.environ, "RUNRECON": PROGRAM, "LC_ALL": "C.UTF-8", "R_PROFILE_USER": str(profile), **variables}
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, errors="replace",
                          env=environment)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packages")
    subprocess.run([ROOT / "scripts" / "package.sh", "--from", Path(PROGRAM).parent, "--to", folder, "linux"],
                   check=True, env={**os.environ, "LC_ALL": "C.UTF-8"})
    return folder


def test_the_built_package_passes_r_cmd_check(packages):
    (tarball,) = packages.glob("source/runrecon_*.tar.gz")
    # The build has just run the vignette.
    log = r("R", "CMD", "check", "--no-manual", "--no-vignettes", tarball)
    assert "WARNING" not in log and "no visible" not in log, log
    assert "FAIL 0 | WARN 0 | SKIP 0" in Path("runrecon.Rcheck/tests/testthat.Rout").read_text()


def test_the_linux_package_needs_no_other_program(packages):
    (package,) = packages.glob("runrecon_*_linux.tar.gz")
    library = Path("ma bibliothèque").resolve()
    library.mkdir()
    script = write("use.R", f"""install.packages("{package}", repos = NULL, quiet = TRUE)
        Sys.setenv(PATH = "")
        cat(sum(runrecon::run_study("panel", replicates = 2)$overall$used), runrecon::find_runrecon())""")
    program = library / "runrecon" / "program" / "runrecon"
    assert r("Rscript", script, R_LIBS=str(library), RUNRECON="") == f"16 {program}"
    # R puts the system's libraries on LD_LIBRARY_PATH, and the package's own must still come first.
    found = dict(re.findall(r"(\S+) => (.*) \(", r("Rscript", "-e", f"system2('ldd', shQuote('{program}'))")))
    needs = (library / "runrecon" / "DESCRIPTION").read_text()
    for binary in program, *program.parent.glob("lib/*"):
        for name in re.findall(r"NEEDED +(\S+)", r("objdump", "-p", binary)):
            assert name.startswith("ld-") or found[name].startswith(str(library)) != (name in needs), name
    assert "libhdf5" not in needs and "libtbb" not in needs


def test_the_source_folder_installs_and_works_in_folders_with_spaces_and_accents():
    folder = Path("Mes données d'été").resolve()
    folder.mkdir()
    r("R", "CMD", "INSTALL", "--no-docs", "--no-byte-compile", "--no-test-load", "--library=.", ROOT / "r")
    shutil.move("runrecon", folder)
    old = ROOT / "tests" / "data" / "format-1" / "results.h5"
    # Each session has temporary folders of its own, and the second goes on from the first.
    script = write("use.R", f"""library(runrecon)
        setwd(Sys.getenv("R_LIBS"))
        level <- 2e5
        flat <- function(data) data.frame(year = data$Year, run = level)
        study <- run_study(list(), list("é" = flat), as.integer(commandArgs(TRUE)), out = "à.h5", resume = TRUE)
        cat(study$overall$estimator, study$overall$used, suppressMessages(read_results("{old}"))$answer)""")
    scratch = Path("données").resolve()  # R itself refuses a temporary folder with a space
    scratch.mkdir()
    for replicates in 1, 2:
        printed = r("Rscript", script, replicates, R_LIBS=str(folder), TMPDIR=str(scratch))
        assert printed == f"é {replicates} " + document("summary", old)["answer"]


def test_names_and_errors_survive_a_latin_1_locale():
    subprocess.run(["localedef", "-i", "fr_FR", "-f", "ISO-8859-1", "./latin1"], check=True)
    r("R", "CMD", "INSTALL", "--no-docs", "--no-byte-compile", "--no-test-load", "--library=.", ROOT / "r")
    Path("use.R").write_text("""library(runrecon)
        stopifnot(l10n_info()[["Latin-1"]])
        changes <- list(designs = list("été" = list(add = list("w.rivière" = list()))))
        study <- list(designs = list("été" = list()))
        study <- run_study(study, list("à" = function(data) stop("déjà vu")), 1, set = changes, out = "é.h5")
        stopifnot(file.exists("é.h5"), "été" %in% study$overall$design, study$overall$estimator == "à",
                  any(grepl("déjà vu", unlist(study$failures))))
        data <- cbind(bundled_data("kuskokwim-2017"), "w.rivière" = 100)
        stopifnot(all.equal(reconstruct(data, drop = "w.rivière")$runs, reconstruct("kuskokwim-2017")$runs))
        cat("same")""", encoding="latin-1")
    assert r("Rscript", "use.R", R_LIBS=os.getcwd(), LOCPATH=os.getcwd(), LC_ALL="latin1") == "same"


def partly_managed():
    study = (ROOT / "tests" / "data" / "format-2" / "study.toml").read_text()
    runrecon("run", write("s.toml", study.replace("[scenarios.managed]", "[scenarios.free]\n[scenarios.managed]")),
             "--out", "a.h5")
    assert read_runs("a.h5").groupby("scenario").target.count()["free"] == 0


@pytest.mark.parametrize("version", [1, 2, "mixed"])
def test_r_and_python_read_each_format_alike(version):
    if version == "mixed":
        partly_managed()
    else:
        shutil.copy(ROOT / "tests" / "data" / f"format-{version}" / "results.h5", "a.h5")
    r("Rscript", "-e", f"""source("{ROOT}/scripts/read_results.R", chdir = {str(version == 2).upper()})
        write.csv(read_runs("a.h5"), "runs.csv", row.names = FALSE)
        write.csv(read_fits("a.h5"), "fits.csv", row.names = FALSE)
        write.csv(read_summary("a.h5"), "overall.csv", row.names = FALSE)""")
    for name, read in ("runs", read_runs), ("fits", read_fits), ("overall", read_summary):
        saved = pd.read_csv(f"{name}.csv", converters={"dominant_replicates": str})
        pd.testing.assert_frame_equal(saved, read("a.h5"), check_dtype=False)
