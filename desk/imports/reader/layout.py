"""Gives each column of a table its role, makes it an attribute, or says why it is left out."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

from campaigns.names import BUILT_IN, MAX_NAME_LENGTH, RESERVED, WEEKDAYS, attribute_name
from campaigns.wording import suggestion
from desk.imports.reader import headings as known
from desk.imports.reader.cells import clean, is_figure, is_word
from desk.imports.reader.dates import looks_like_date
from desk.imports.reader.headings import FileKind, folded
from desk.imports.reader.options import Options
from desk.imports.reader.remarks import BadFile, Remark, quoted, shown
from desk.imports.reader.sheet_tables import SheetTable


@dataclass
class Layout:
    """The use of each column of a table. Columns go by their place in `headings`."""

    headings: list[str]
    #: The first different values of each column.
    examples: list[list[str]]
    roles: dict[str, int] = field(default_factory=dict)
    attributes: dict[str, int] = field(default_factory=dict)
    #: Why each other column is left out.
    unused: dict[int, str] = field(default_factory=dict)
    #: The columns that stop the import until the user gives them a use or leaves them out.
    undecided: dict[int, Remark] = field(default_factory=dict)

    def free(self) -> list[int]:
        taken = {*self.roles.values(), *self.attributes.values(), *self.unused, *self.undecided}
        return [column for column in range(len(self.headings)) if column not in taken]

    def find(self, heading: str) -> int:
        for spelled in (str, attribute_name, folded):
            names = [spelled(name) for name in self.headings]
            if spelled(heading) and spelled(heading) in names:
                return names.index(spelled(heading))
        hint = suggestion(heading, map(shown, self.headings))
        raise BadFile.because(f"The file has no column “{shown(heading)}”. {hint}")

    def is_numeric(self, column: int) -> bool:
        values = self.examples[column]
        return sum(map(is_figure, values)) > sum(map(is_word, values))

    def has_dates(self, column: int) -> bool:
        return any(map(looks_like_date, self.examples[column]))

    def missing(self, role: str) -> Remark:
        """Says that no column has `role`, and which might."""
        free = [c for c in range(len(self.headings)) if c not in self.roles.values()]
        names = {folded(self.headings[column]): self.headings[column] for column in free}
        message = f"There is no {role} column. The columns are {quoted(self.headings, 20)}."
        if close := get_close_matches(folded(role), names, n=1, cutoff=0.75):
            heading = shown(names[close[0]])
            return Remark(f"{message} Did you mean “{heading}”?", f'--map "{role}={heading}"')
        if role == "date" and not any(map(self.has_dates, free)):
            return Remark(f"{message} None holds days: export the report again by day.")
        if role == "pageviews" and not any(map(self.is_numeric, free)):
            advice = "None holds figures. If each row is one page view, have the rows counted."
            return Remark(f"{message} {advice}", "--count-rows")
        if not free:
            return Remark(f"{message} Add one.")
        return Remark(f"{message} Which column should be read as {role}?", f"--map {role}=COLUMN")


def lay_out(
    table: SheetTable, shape: FileKind, options: Options, site: Collection[str] = ()
) -> Layout:
    """Decide the use of each column.

    `site` names the attributes that exist already: such a column is one, even if numeric.
    """
    layout = Layout(table.headings, [_examples(table, c) for c in range(len(table.header))])
    _follow(layout, shape, options, site)
    if table.has_headings:
        for role, aliases in shape.roles.items():
            wanted = not (options.count_rows and role == shape.count)
            needed = shape.needs.get(role)
            if wanted and role not in layout.roles and (needed is None or needed in layout.roles):
                _detect(layout, role, aliases)
    elif "date" in shape.required:
        _detect_by_values(layout, shape, options)
    for column in layout.free():
        name = known.attribute_for(layout.headings[column])
        reason = _why_no_attribute(layout, column, bool(clean(table.header[column])), site)
        if not shape.has_attributes:
            if _can_target(layout, name, site):
                layout.attributes[name] = column
            else:
                layout.unused[column] = "not recognised"
        elif reason or options.attributes is not None:
            layout.unused[column] = reason or "not chosen"
        else:
            layout.attributes[name] = column
    return layout


def _follow(layout: Layout, shape: FileKind, options: Options, site: Collection[str]) -> None:
    def choose(name: str, column: int) -> None:
        if shape.has_attributes:
            _choose_attribute(layout, shape, name, column)
        elif _can_target(layout, name, site):
            layout.attributes[name] = column
        else:
            hint = suggestion(name, [*shape.roles, *site, *BUILT_IN])
            raise BadFile.because(f"There is no role or attribute “{shown(name)}”. {hint}")

    for heading in options.ignored:
        layout.unused[layout.find(heading)] = "as asked"
    for name, heading in options.mapping.items():
        column = layout.find(heading)
        if column not in layout.free():
            raise BadFile.because(f"The column “{shown(heading)}” is given two uses. Choose one.")
        if name in shape.roles:
            layout.roles[name] = column
        else:
            choose(name, column)
    for column in map(layout.find, options.attributes or ()):
        if column in layout.free():
            choose(known.attribute_for(layout.headings[column]), column)


def _can_target(layout: Layout, name: str, site: Collection[str]) -> bool:
    """Whether a column of a contracts file can hold the targeting on this attribute."""
    return (name in site or name in BUILT_IN) and name not in layout.attributes


def _examples(table: SheetTable, column: int) -> list[str]:
    values = (clean(row[column]) for row in table.sample if column < len(row))
    return list(dict.fromkeys(filter(None, values)))


def _detect(layout: Layout, role: str, aliases: Sequence[str]) -> None:
    named: dict[str, list[int]] = {}
    for column in layout.free():
        named.setdefault(folded(layout.headings[column]), []).append(column)
    columns = next((named[alias] for alias in aliases if alias in named), [])
    if len(columns) == 1:
        layout.roles[role] = columns[0]
    elif columns:
        rivals = quoted([layout.headings[column] for column in columns])
        question = Remark(
            f"Several columns could be {role}: {rivals}. Choose one.", f"--map {role}=COLUMN"
        )
        layout.undecided |= dict.fromkeys(columns, question)


def _detect_by_values(layout: Layout, shape: FileKind, options: Options) -> None:
    """With no headings, find the only column of dates and the only one of figures."""
    for role, fits in (("date", layout.has_dates), (shape.count, layout.is_numeric)):
        columns = list(filter(fits, layout.free()))
        counts_rows = options.count_rows and role == shape.count
        if len(columns) == 1 and role not in layout.roles and not counts_rows:
            layout.roles[role] = columns[0]


def _choose_attribute(layout: Layout, shape: FileKind, name: str, column: int) -> None:
    heading = shown(layout.headings[column])
    if known.is_metric(heading) and layout.is_numeric(column):
        raise BadFile.because(
            f"“{heading}” is a metric, so it cannot be an attribute, and there is no role "
            f"“{shown(name)}”. {suggestion(name, shape.roles)}"
        )
    if not _is_usable(layout, name):
        raise BadFile.because(
            f"“{heading}” cannot be the attribute “{shown(name)}”: that name is taken or too long.",
            f'--map "NAME={heading}"',
        )
    layout.attributes[name] = column


def _is_usable(layout: Layout, name: str) -> bool:
    return 0 < len(name) <= MAX_NAME_LENGTH and name not in (*RESERVED, *layout.attributes)


def _why_no_attribute(layout: Layout, column: int, named: bool, site: Collection[str]) -> str:
    heading, values = layout.headings[column], layout.examples[column]
    name = known.attribute_for(heading)
    if not named:
        return "no heading"
    declared = heading.lower().startswith(known.ATTRIBUTE_PREFIX) or name in site
    if not declared:
        if known.follows_from_date(heading) or (
            values and {*map(str.lower, values)} <= {*WEEKDAYS}
        ):
            return "follows from the date"
        if layout.is_numeric(column) or known.is_metric(heading):
            return "figures"
        if known.is_free_text(heading):
            return "free text"
    return "" if _is_usable(layout, name) else "its name is taken or too long"
