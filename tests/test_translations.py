import ast
import gettext
import os
import shutil
import subprocess

from django.core.management import call_command

from tests.running import CHECKOUT

PACKAGES = ("jrisq", "frontend", "surveys", "hazard")
FOLDER = "jrisq/locale/ja/LC_MESSAGES"


def test_the_japanese_catalogue_is_complete_and_compiled(tmp_path, monkeypatch, settings):
    for package in PACKAGES:
        shutil.copytree(CHECKOUT / package, tmp_path / package)
    monkeypatch.chdir(tmp_path)
    settings.LOCALE_PATHS = [tmp_path / "jrisq/locale"]
    call_command("makemessages", locale=["ja"], verbosity=0)
    command = ["msgfmt", "--statistics", "--check-format", "-o", "fresh.mo", f"{FOLDER}/django.po"]
    result = subprocess.run(
        command, check=True, capture_output=True, text=True, env=os.environ | {"LC_ALL": "C"}
    )
    assert result.stderr.split(" ", 1)[1] == "translated messages.\n"
    fresh, shipped = (
        subprocess.check_output(["msgunfmt", path]) for path in ("fresh.mo", f"{FOLDER}/django.mo")
    )
    assert fresh.partition(b"\n\n")[2] == shipped.partition(b"\n\n")[2]  # but for the header


def test_words_inside_f_strings_which_xgettext_cannot_see_are_translated_too():
    catalogue = gettext.translation("django", CHECKOUT / "jrisq/locale", ["ja"])
    trees = (
        ast.parse(path.read_text()) for package in PACKAGES for path in (CHECKOUT / package).rglob("*.py")
    )
    calls = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call)]
    words = {call.args[0].value for call in calls if getattr(call.func, "id", "") == "_"}
    assert len(words) > 100
    assert [word for word in words if catalogue.gettext(word) == word] == []
