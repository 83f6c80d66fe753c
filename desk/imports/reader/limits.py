"""How much a file may hold. Past any of these, it is refused before the work is done."""

MEGABYTE = 2**20

MAX_BYTES = 256 * MEGABYTE
MAX_UNPACKED_BYTES = 256 * MEGABYTE
#: Its XML takes several times the space of the same table as text.
MAX_WORKBOOK_BYTES = 512 * MEGABYTE
MAX_LINE_LENGTH = MEGABYTE
MAX_SHEETS = 100
MAX_ROWS = 2_000_000
MAX_COLUMNS = 500

#: Combinations of placement and attribute values in one file.
MAX_SEGMENTS = 20_000
MAX_CONTRACTS = 5_000

WORKBOOK_MEMORY = 900 * MEGABYTE
WORKBOOK_SECONDS = 300
