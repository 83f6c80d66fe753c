"""What the README and the manual point to exists: pages, headings, files and Python names."""

import pkgutil
import re
import warnings

import pytest

from tests.sites import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
PACKAGES = sorted(path.parent.name for path in ROOT.glob("*/__init__.py"))
FOLDERS = "|".join([*PACKAGES, "deploy", "docs", "templates", r"\.ci"])

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """The file and the anchor of each relative link."""
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose(page)):
        yield (page.parent / path).resolve() if path else page, anchor


def is_current(name):
    """Whether a dotted name resolves without being forwarded from an earlier release."""
    with warnings.catch_warnings():
        warnings.filterwarnings("error", f"({FOLDERS})\\.", DeprecationWarning)
        try:
            pkgutil.resolve_name(name)
        except (ImportError, AttributeError, DeprecationWarning):
            return False
    return True


@every_page
def test_links_lead_to_files_and_headings(page):
    broken = [
        (target, anchor)
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


@every_page
def test_named_source_files_exist(page):
    paths = re.findall(rf"`((?:{FOLDERS})/[\w./-]*)`", prose(page))
    modules = re.findall(r"python -m (benchmarks\.\w+)", page.read_text())
    paths += [f"{module.replace('.', '/')}.py" for module in modules]
    assert [path for path in paths if not (ROOT / path).exists()] == []


@every_page
def test_named_python_objects_exist(page):
    names = re.findall(rf"`((?:{'|'.join(PACKAGES)})(?:\.\w+)+)`", prose(page))
    # A file such as deploy/adlot.env only looks like one.
    names = [name for name in names if not (ROOT / "deploy" / name).exists()]
    assert [name for name in names if not is_current(name)] == []


def test_the_readme_lists_every_page():
    readme, *manual = PAGES
    assert set(manual) - {target for target, _ in links(readme)} == set()
