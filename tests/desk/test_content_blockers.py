"""Nothing that staff load is named like an ad, or their content blockers would take it away."""

import re
from pathlib import Path

import pytest
from django.contrib import admin

ROOT = Path(__file__).parents[2]
#: EasyList hides `.ad-card`, `.ad-table`, `.advertiser` and thousands like them on every site.
AD_WORD = r"(?:house-?)?ad(?:s|vert\w*)?"
PREFIXED = re.compile(r"(?<![-\w/])ads?-[a-z{$]")
WHOLE = re.compile(rf'\b(?:class|id)="(?:[^"]* )?{AD_WORD}[ "]')


def sources():
    folders = (ROOT / name for name in ("templates", "desk", "serving/admin", "serving/static"))
    files = (path for folder in folders for path in folder.rglob("*"))
    return [path for path in files if path.suffix in (".html", ".css", ".js", ".py")]


def test_no_script_or_style_sheet_is_named_like_an_ad():
    names = [path.name for path in sources() if "static" in path.relative_to(ROOT).parts]
    assert "desk.css" in names
    assert [name for name in names if re.match(rf"{AD_WORD}[-_.]", name)] == []


@pytest.mark.parametrize("pattern", [PREFIXED, WHOLE], ids=["prefix", "whole name"])
def test_no_class_or_id_is_named_like_an_ad(pattern):
    found = [path for path in sources() if pattern.search(path.read_text(encoding="utf-8"))]
    assert [str(path.relative_to(ROOT)) for path in found] == []


def test_no_column_is_named_like_an_ad():
    """Django makes a class of each column's name, and EasyList hides `.column-ad`."""
    columns = {name for page in admin.site._registry.values() for name in page.list_display}
    assert "name" in columns
    assert columns & {"ad", "ads"} == set()
