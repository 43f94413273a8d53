"""The command line in Japanese."""

import argparse
import ast
import json
import re
import string
import unicodedata

import pytest
from django.core.management import load_command_class

from hazard.inventory.datasets import current_dataset
from jrisq import cli
from jrisq._terminal import Cell, _language, _phrasebook, locale_is_japanese, say, translate_argparse
from jrisq.management.base import name_of
from tests.cast import KUMAMOTO, row, telegram
from tests.running import CHECKOUT, run_here

JAPANESE = {"LANG": "ja_JP.UTF-8", "LC_ALL": "", "LC_MESSAGES": "", "LANGUAGE": ""}
ENGLISH_PROSE = re.compile(r"(?<![-\w`'「])[A-Za-z][a-z]+ [a-z]+ [a-z]{2,}\b")
AS_TYPED = re.compile(r"`.*?`|(apt-get|brew) install.*")
ERRORS = {"FormatError", "CommandError", "ImproperlyConfigured", "ServiceError", "BackupError", "LoadError"}


@pytest.fixture
def japanese(monkeypatch):
    monkeypatch.setattr(_language, "_is_japanese", True)


def has_english(text):
    return bool(ENGLISH_PROSE.search(AS_TYPED.sub("", text)))


def width(text):
    return sum(1 + (unicodedata.east_asian_width(each) in "WF") for each in text)


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ("", False),
        ("LANG=ja_JP.UTF-8", True),
        ("LANG=ja", True),
        ("LANG=jam_JM", False),
        ("LANG=fr_FR.UTF-8", False),
        ("LANG=ja_JP.UTF-8 LC_ALL=", True),
        ("LANG=ja_JP.UTF-8 LC_ALL=C", False),
        ("LANG=ja_JP.UTF-8 LC_MESSAGES=en_US", False),
        ("LC_MESSAGES=en_US LC_ALL=ja_JP.eucJP", True),
        ("LANG=en_US LC_CTYPE=ja_JP", False),
        ("LANG=en_US LANGUAGE=fr:ja:en", True),
        ("LANG=ja_JP LANGUAGE=en:ja", False),
        ("LANGUAGE=ja", True),
        ("LANGUAGE=ja LC_ALL=POSIX", False),
        ("LANGUAGE=ja LANG=C.UTF-8", False),
    ],
)
def test_the_language_is_chosen_as_gettext_chooses_it(variables, expected):
    assert locale_is_japanese(dict(each.split("=") for each in variables.split())) is expected


@pytest.mark.parametrize(
    ("english", "expected"),
    [
        (
            "a.csv: row 3 (A) is skipped: lat 'x' is not a number",
            "a.csv: 3行目（A）を除外しました: lat「x」は数値ではありません",
        ),
        ("1,740 municipalities and 1 prefecture and 5 wards", "1,740市区町村、1都道府県、5区"),
        (
            "Earthquakes that reached class 5-: 2 archived, 0 there already",
            "震度5弱以上の地震: 登録 2件、登録済み 0件",
        ),
        ("a: b. c.csv: it is empty", "a: b. c.csv: 内容が空です"),
        ("lat 'it is empty' is not a number", "lat「it is empty」は数値ではありません"),
        ("lat '{0}: %s' is not a number", "lat「{0}: %s」は数値ではありません"),
        ("no row is usable; row 2: time is missing", "使用できる行がありません。2行目: time がありません"),
        ("  This was a dry run.\n\n", "  確認のみで、保存はしていません。\n\n"),
        ("Highest observed intensity: class 6-", "観測された最大震度: 6弱"),
        ("a.csv: Row 5 (B): Row 4 has the same id.", "a.csv: 5行目（B）: 4行目と ID が重複しています。"),
        ("Row 4 has the same id.", "4行目と ID が重複しています。"),
        ("some library: says this, and that. Too bad", "some library: says this, and that. Too bad"),
    ],
)
def test_a_message_is_translated_by_its_parts_and_the_users_text_is_kept(japanese, english, expected):
    assert say(english) == expected


def test_a_japanese_character_takes_two_columns():
    assert f"{Cell('震度7'):<7}|{Cell('6強'):>4}|{Cell('長い名前'):<2}" == "震度7  | 6強|長い名前"


def test_each_phrase_uses_all_its_blanks_and_no_other():
    for topic, phrases in _phrasebook._book().items():
        for english, translation in phrases.items() if topic != "words" else ():
            used = {int(name) for _, name, *_ in string.Formatter().parse(translation) if name}
            assert used == set(range(len(re.findall(r"\{[#=]?\}", english)))), english


def written_messages():
    """What the commands and the readers raise, warn of or print, with 1 for each value."""
    paths = [*(CHECKOUT / "jrisq").rglob("*.py"), *(CHECKOUT / "hazard/formats").rglob("*.py")]
    for path in [*paths, *(CHECKOUT / "hazard/inventory/loading").glob("*.py")]:
        for call in ast.walk(ast.parse(path.read_text("utf-8"))):
            if not (isinstance(call, ast.Call) and call.args):
                continue
            name, text = getattr(call.func, "id", None) or getattr(call.func, "attr", ""), call.args[0]
            if name in {*ERRORS, "warn", "say"} and isinstance(text, ast.Constant | ast.JoinedStr):
                yield "".join(
                    str(each.value) if isinstance(each, ast.Constant) else "1"
                    for each in getattr(text, "values", [text])
                )


def test_every_message_has_its_japanese(japanese):
    # In these, a value is a part of the wording. They are tried whole below.
    composed = {
        "it has no earthquake at": "it has no earthquake at 16:10; the closest are\n  16:06",
        "it has 1 earthquakes": "it has 2 earthquakes: choose one with --at TIME\n  16:06",
        "1: 1, so there": "a.xml: no station's intensity is given, so there is nothing to estimate",
    }
    messages = [each for each in written_messages() if not each.startswith(tuple(composed))]
    assert len(messages) > 300
    assert [each for each in [*messages, *composed.values()] if has_english(say(each))] == []


def test_the_usage_and_every_commands_help_are_in_japanese(japanese, monkeypatch):
    monkeypatch.setattr(argparse, "_", argparse._)  # so that it is put back
    translate_argparse()
    assert not has_english(cli._usage())
    for path in (CHECKOUT / "jrisq/management/commands").glob("[a-z]*.py"):
        parser = load_command_class("jrisq", path.stem).create_parser("jrisq", path.stem)
        parsers = [parser]
        for action in parser._actions:
            parsers += action.choices.values() if isinstance(action, argparse._SubParsersAction) else []
        texts = [parser.description, *(action.help for each in parsers for action in each._actions)]
        assert [text for text in texts if text and text.isascii() and text != "==SUPPRESS=="] == []


def test_a_summary_is_in_japanese_with_straight_columns_and_the_json_is_not(command, write, monkeypatch):
    path = write(telegram())
    english_json = command("estimate", path, "--json")
    monkeypatch.setattr(_language, "_is_japanese", True)
    assert command("estimate", path, "--json") == english_json
    text = command("estimate", path)
    assert "2024年5月1日12時00分" in text
    assert re.search(r"6強 +約[\d.]+万人", text)
    assert "熊本県益城町" in text
    assert not has_english(text)
    table = re.search("被害の大きい市区町村.*?(?=\n\n)", text, re.DOTALL)[0].splitlines()
    assert len(table) > 5
    assert len(set(map(width, table))) == 1


def test_what_a_command_stores_and_a_program_reads_stay_english(japanese, command, write):
    stations = write("station,lat,lon\nA,32.7,130.8\n", "stations.csv")
    assert "観測点を1地点取り込みました。" in command("load", "stations", stations)
    assert current_dataset().name == "Starter data with stations"
    assert name_of(current_dataset()) == "初期データ（追加：観測点）"
    assert json.loads(command("load", "stations", stations, "--json"))["files"][str(stations)] == "1 stations"
    assert re.fullmatch(r"[0-9a-f]+", command("token", "it is empty").strip())
    assert command("token", "--list").splitlines()[1].endswith("有効     it is empty")


def test_the_process_follows_its_locale_and_exits_with_the_same_codes(db, write):
    path = write([row("A", *KUMAMOTO, "strong")])
    refused = run_here("estimate", path, **JAPANESE)
    assert (refused.returncode, refused.stdout) == (1, "")
    assert f"エラー: {path}: 使用できる行がありません。1行目: 震度「strong」は" in refused.stderr
    misused = run_here("datasets", "--nothing", **JAPANESE)
    assert misused.returncode == 2
    assert "エラー: 不明な引数です: --nothing" in misused.stderr
    unset = run_here("datasets", JRISQ_COAST_KM="x", **JAPANESE)
    assert unset.stderr == "jrisq: JRISQ_COAST_KM には 0 以上の数値を指定してください（現在の値は 'x'）\n"
    assert run_here(**JAPANESE | {"LC_ALL": "C"}).stdout.startswith("usage: jrisq COMMAND")
