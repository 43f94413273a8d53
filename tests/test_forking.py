import socket

from jrisq import _forking
from jrisq._forking import Forker


def test_a_warm_up_that_does_not_end_is_given_up(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(_forking, "_WARM_UP_TIMEOUT_S", 0)
    with socket.socket() as listener:
        forker = Forker(tmp_path, {}, listener.fileno())
        fork = forker.start(["this"], listens=False)
        forker.close()
    assert (fork.pid, fork.is_running()) == (None, False)
    assert "did not end" in caplog.text
