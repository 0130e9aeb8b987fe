"""Words are found in a class that is too large to write out, as they are in a small one."""

import itertools
import random

import partlib
from partlib.query.scope import Scope
from partlib.service import matching

CLASS = """
class = "pin"
kind = "standard"
relations = ["sizes.csv", "lengths.csv", "grades.csv"]
ids = ["form", "size", "length", "grade"]
designation = "{form} {size}×{length}-{grade}"
[attributes]
form = "string"
size = "string"
length = "real"
grade = "string"
"""
FORMS, SIZES, LENGTHS, GRADES = ["A", "AM"], ["M1", "M10", "M1x1"], [1, 1.5, 10, 110], ["1", "1-A"]


def test_the_factored_search_agrees_with_a_plain_one(site, tmp_path, monkeypatch):
    (tmp_path / "catalog.toml").write_text('name = "pins"\nversion = "1"\nformat = 1\n')
    (tmp_path / "pin.toml").write_text(CLASS, "utf-8")
    for name, values in {"size": SIZES, "length": LENGTHS, "grade": GRADES}.items():
        rows = (f"{form},{value}\n" for form in FORMS for value in values)
        (tmp_path / f"{name}s.csv").write_text(f"form,{name}\n{''.join(rows)}")
    repo = partlib.open(site.repo.path)
    repo.install(tmp_path)
    scope = Scope(repo._snapshot(), "pin")
    repo.remove("pins")
    monkeypatch.setattr(matching, "_is_huge", lambda _: True)
    tuples = itertools.product(FORMS, SIZES, LENGTHS, GRADES)
    plain = {f"pin:{f} {s}×{n}-{g}": f"pin:{f}{s}x{n}-{g}".lower() for f, s, n, g in tuples}
    chance = random.Random(1)
    for _ in range(12):
        texts = chance.choices(list(plain.values()), k=chance.randint(1, 2))
        words = [text[chance.randrange(len(text)) :][: chance.randint(2, 7)] for text in texts]
        expected = {name for name, text in plain.items() if all(word in text for word in words)}
        assert set(matching._containing(scope, words, 100)) == expected, words
