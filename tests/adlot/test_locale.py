"""Under LC_ALL=C with Python's UTF-8 mode off, as on a bare server, every encoding is ASCII."""

import ast
import re
import subprocess
import sys

import pytest

from tests.sites import ROOT, Site

PACKAGES = sorted(
    {path.parent.name for path in ROOT.glob("*/__init__.py")} - {"benchmarks", "tests"}
)
ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}

#: As another web server or Celery would, with no `adlot` command to turn that mode on.
IMPORTS_EVERYTHING = f"""
import importlib, pkgutil, sys
sys.path.insert(0, {str(ROOT)!r})
import adlot.celery, django
django.setup()
assert sys.getfilesystemencoding() == "ascii"
for package in {PACKAGES}:
    for module in pkgutil.walk_packages(importlib.import_module(package).__path__, package + "."):
        if module.name != "adlot.wsgi":  # It starts to serve.
            importlib.import_module(module.name)
"""


def lacks_an_encoding(call):
    name = getattr(call.func, "attr", None) or getattr(call.func, "id", "")
    if any(keyword.arg == "encoding" for keyword in call.keywords):
        return False
    modes = {argument.value for argument in call.args if isinstance(argument, ast.Constant)}
    is_bare = not call.args and re.search("path|file|^open", ast.unparse(call.func), re.IGNORECASE)
    opens_text = name in ("open", "NamedTemporaryFile", "TemporaryFile") and (
        modes & {"r", "w", "a", "x"} or (name == "open" and is_bare)
    )
    return opens_text or (name, len(call.args)) in {("read_text", 0), ("write_text", 1)}


def test_no_text_file_is_opened_in_the_encoding_of_the_locale():
    calls = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for package in PACKAGES
        for path in (ROOT / package).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and lacks_an_encoding(node)
        if "archive." not in ast.unparse(node.func)  # A ZIP file's members are bytes.
    ]
    assert calls == []


@pytest.mark.processes
def test_every_module_imports(tmp_path):
    command = [sys.executable, "-c", IMPORTS_EVERYTHING]
    environment = Site(tmp_path, **ASCII).environment

    done = subprocess.run(command, env=environment, capture_output=True)

    assert done.returncode == 0, done.stderr.decode()


@pytest.mark.processes
def test_commands_take_and_print_any_letters(site, tmp_path):
    file = tmp_path / "Übersicht.csv"
    file.write_text("date,section,pageviews\n2026-01-05,café,900\n", "utf-8")

    imported = site.run("import_traffic", file, **ASCII)
    unknown = site.run("größe", check=False, **ASCII)

    assert "900 page views" in imported.stdout
    assert site.sql("SELECT count(*) FROM campaigns_segment WHERE key LIKE %s", ["%café%"])[0][0]
    assert "There is no command “größe”." in unknown.stderr
