"""The expert panel's findings, by the tests of scripts/checks/panel_findings.py."""

import os

import pytest
from conftest import runrecon
from panel_findings import main


@pytest.mark.skipif(bool(os.environ.get("RUNRECON_SANITIZED")), reason="the study is too slow under sanitizers")
def test_all_six_hold_in_panel_matched(capsys):
    runrecon("run", "panel-matched", "--out", "a.h5")
    main("a.h5")
    assert "all six in 1." in capsys.readouterr().out
