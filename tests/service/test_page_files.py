"""What can be told of the workbench without a browser."""

import re

import pytest

from partlib.service.app import PAGE

STRING = r'"((?:[^"\\]|\\.)*)"'
FILES = {path: path.read_text("utf-8") for path in PAGE.rglob("*.*")}


def test_every_text_has_its_japanese_with_the_same_blanks():
    used = {key for text in FILES.values() for key in re.findall(rf"\bt\({STRING}", text)}
    pairs = re.findall(rf"(?m)^  {STRING}: {STRING},$", FILES[PAGE / "lib" / "japanese.js"])
    assert sorted(key for key, _ in pairs) == sorted(used)
    for english, japanese in pairs:
        assert set(re.findall(r"\{\d}", english)) == set(re.findall(r"\{\d}", japanese)), english


def test_nothing_is_loaded_from_outside_and_no_text_becomes_markup():
    for path, text in FILES.items():
        plain = text.replace("http://www.w3.org/2000/svg", "")
        assert not re.search(r"https?://|innerHTML|outerHTML|insertAdjacentHTML|eval\(", plain), (
            path
        )


def test_a_translated_sentence_has_only_the_blanks_of_its_english():
    pairs = re.findall(rf"(?m)^  {STRING}: {STRING},$", FILES[PAGE / "lib" / "sentences.js"])
    assert pairs
    for english, japanese in pairs:
        assert set(re.findall(r"\{(\d)", japanese)) <= set(re.findall(r"\{(\d)", english)), english


@pytest.mark.parametrize("path", sorted(PAGE.glob("starters/*.fdl")), ids=lambda path: path.name)
def test_a_ready_model_has_no_fault(client, path):
    report = client.post("/api/check", json={"model": FILES[path]}).json()
    assert (report["problems"], report["warnings"]) == ([], [])
