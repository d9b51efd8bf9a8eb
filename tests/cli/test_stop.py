"""Every long command stops when it is asked to."""

import os
import signal
import subprocess

import pytest
from conftest import command, runrecon


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("source, words", [
    ("kuskokwim-run-by-age-2011", ["goal", "in", "--draws", 1_000_000]),
    ("kuskokwim-brood-2012", ["forecast", "in"]),
    ("kuskokwim-2020", ["forecast", "in", "--model", "state-space"]),
    ("kuskokwim-2020", ["diagnose", "starts", "in"]),
    ("kuskokwim-2020", ["diagnose", "profile", "in", "--parameter", 2020]),
    ("kuskokwim-2020", ["diagnose", "cross-validate", "in"]),
    ("panel", ["realism", "in"])])
def test_a_signal_ends_the_command_without_an_answer(source, words, number):
    text = runrecon("show", source).stdout.encode()
    os.mkfifo("in")
    with subprocess.Popen(command(*words), stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        # The pipe opens once the program is reading it. The signal waits while the program is suspended.
        with open("in", "wb") as pipe:
            pipe.write(text)
            process.send_signal(signal.SIGSTOP)
        process.send_signal(number)
        process.send_signal(signal.SIGCONT)
        output, errors = process.communicate()
    assert (process.returncode, output) == (1, "") and "stopped" in errors
