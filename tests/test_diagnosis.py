import pytest

from tests.running import OPEN_SITES, Installation, wait_for


def test_a_wait_that_times_out_says_what_it_waited_for():
    mails = ["first"]
    with pytest.raises(AssertionError) as failure:
        wait_for(lambda: mails[1:], timeout_s=0)
    for words in ("The last value was []", "lambda: mails[1:]", "mails = ['first']"):
        assert words in str(failure.value)


def test_a_site_that_does_not_start_shows_its_log(tmp_path):
    with (
        pytest.raises(AssertionError, match="gave no address") as failure,
        Installation(tmp_path, PATH=str(tmp_path)).serving(),
    ):
        pass
    assert "Not installed: " in failure.value.__notes__[0]
    assert all(site.log.parent != tmp_path for site in OPEN_SITES)
