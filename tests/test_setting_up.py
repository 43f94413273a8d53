"""What `./run` makes of pip's configuration."""

from tools._install import uv_configuration


def test_uv_is_given_pips_settings_with_the_environments_on_top():
    listing = """\
:env:.index-url='https://new.example.org/simple'
:env:.cert='/etc/own.pem'
download.proxy='http://unused.example.org'
global.index-url='https://old.example.org/simple'
install.find-links='\\n/one\\n/two'
global.no-input='1'
"""
    assert uv_configuration(listing) == (
        ["--index-url=https://new.example.org/simple", "--find-links=/one", "--find-links=/two"],
        {"SSL_CERT_FILE": "/etc/own.pem"},
    )
    assert uv_configuration("") == ([], {})


def test_a_setting_that_uv_would_miss_leaves_the_work_to_pip():
    assert uv_configuration("global.proxy='http://proxy.example.org'") is None
