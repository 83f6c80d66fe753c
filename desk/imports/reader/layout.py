"""Gives each column of a table its role, makes it an attribute, or says why it is left out."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

from campaigns.names import MAX_NAME_LENGTH, RESERVED, WEEKDAYS, attribute_name
from campaigns.wording import suggestion
from desk.imports.reader import headings as known
from desk.imports.reader.cells import clean, is_figure, is_word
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

    def free(self) -> list[int]:
        taken = {*self.roles.values(), *self.attributes.values(), *self.unused}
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

    def missing(self, role: str) -> Remark:
        """Says that no column has `role`, and which might."""
        free = [c for c in range(len(self.headings)) if c not in self.roles.values()]
        names = {folded(self.headings[column]): self.headings[column] for column in free}
        message = f"There is no {role} column. The columns are {quoted(self.headings, 20)}."
        if close := get_close_matches(folded(role), names, n=1, cutoff=0.75):
            heading = shown(names[close[0]])
            return Remark(f"{message} Did you mean “{heading}”?", f'--map "{role}={heading}"')
        return Remark(f"{message} Which column should be read as {role}?", f"--map {role}=COLUMN")


def lay_out(
    table: SheetTable, shape: FileKind, options: Options, site: Collection[str] = ()
) -> Layout:
    """Decide the use of each column.

    `site` names the attributes that exist already: such a column is one, even if numeric.
    """
    layout = Layout(table.headings, [_examples(table, c) for c in range(len(table.header))])
    _follow(layout, shape, options)
    for role, aliases in shape.roles.items():
        if role not in layout.roles and not (options.count_rows and role == shape.count):
            _detect(layout, role, aliases)
    for column in layout.free():
        name = known.attribute_for(layout.headings[column])
        reason = _why_no_attribute(layout, column, bool(clean(table.header[column])), site)
        if not shape.has_attributes:
            layout.unused[column] = "not recognised"
        elif reason or options.attributes is not None:
            layout.unused[column] = reason or "not chosen"
        else:
            layout.attributes[name] = column
    return layout


def _follow(layout: Layout, shape: FileKind, options: Options) -> None:
    for heading in options.ignored:
        layout.unused[layout.find(heading)] = "as asked"
    for name, heading in options.mapping.items():
        column = layout.find(heading)
        if column not in layout.free():
            raise BadFile.because(f"The column “{shown(heading)}” is given two uses. Choose one.")
        if name in shape.roles:
            layout.roles[name] = column
        else:
            _choose_attribute(layout, shape, name, column)
    for column in map(layout.find, options.attributes or ()):
        if column in layout.free():
            _choose_attribute(layout, shape, known.attribute_for(layout.headings[column]), column)


def _examples(table: SheetTable, column: int) -> list[str]:
    values = (clean(row[column]) for row in table.sample if column < len(row))
    return list(dict.fromkeys(filter(None, values)))


def _detect(layout: Layout, role: str, aliases: Sequence[str]) -> None:
    free = layout.free()
    for alias in aliases:
        columns = [column for column in free if folded(layout.headings[column]) == alias]
        if len(columns) > 1:
            rivals = quoted([layout.headings[column] for column in columns])
            raise BadFile.because(
                f"Several columns could be {role}: {rivals}. Choose one.", f"--map {role}=COLUMN"
            )
        if columns:
            layout.roles[role] = columns[0]
            return


def _choose_attribute(layout: Layout, shape: FileKind, name: str, column: int) -> None:
    heading = shown(layout.headings[column])
    is_metric = known.is_metric(heading) and layout.is_numeric(column)
    if is_metric or not shape.has_attributes:
        hint = suggestion(name, shape.roles)
        fault = (
            f"“{heading}” is a metric, so it cannot be an attribute, and t" if is_metric else "T"
        )
        raise BadFile.because(f"{fault}here is no role “{shown(name)}”. {hint}")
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
