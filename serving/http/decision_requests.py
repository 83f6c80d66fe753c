"""Decision requests, parsed and checked once however often pages send the same one."""

from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import parse_qsl

from campaigns.errors import Refusal
from engine.sponsorship import WHOLE
from serving import quick_json
from serving.decision.slots import Slot, read_slot
from serving.decision.snapshot import Snapshot
from serving.http.incoming import BadRequest, Detected

MAX_PARAMETERS = 40
MAX_PLACEMENTS = 30
MAX_EXCLUDED = 100

_MOST_REMEMBERED = 5000
_LONGEST_REMEMBERED = 600
_EXAMPLE = '{"placements": [{"placement": "sidebar", "section": "sports"}]}'


class DecisionRequest(NamedTuple):
    #: The slots that can be filled, and by position the faults of the others.
    slots: list[Slot]
    faults: dict[int, str]
    #: The ids of contracts that the page already shows.
    on_page: list[int]
    preview: bool
    #: The slots that the page has asked for before.
    earlier: Sequence[Slot] = ()
    #: As it was sent, if it was.
    visitor: object = None
    #: The page's place among its sponsors' lots, from an earlier answer.
    place: int | None = None


class RequestReader:
    """Reads requests against one snapshot."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self._remembered: dict[tuple[str | bytes, Detected], DecisionRequest] = {}

    def read(self, sent: str | bytes, detected: Detected) -> DecisionRequest:
        """The decision that is asked for. `sent` is a query string, or the bytes of a JSON body."""
        request = self._remembered.get((sent, detected))
        if request is None:
            parsed = _parse_query(sent) if isinstance(sent, str) else _parse_body(sent)
            request = self._check(parsed, detected)
            if len(self._remembered) >= _MOST_REMEMBERED:
                self._remembered = {}
            # A visitor's string changes with every page, and is not ours to keep.
            if len(sent) <= _LONGEST_REMEMBERED and not request.visitor:
                self._remembered[sent, detected] = request
        return request

    def _check(self, parsed: "_Parsed", detected: Detected) -> DecisionRequest:
        """Check a parsed request against the snapshot.

        One mistyped slot must not empty a page, so only a request with none good fails.
        """
        slots, faults = self._slots(parsed.placements, detected)
        if not slots:
            raise BadRequest(faults[0])
        on_page = self.snapshot.named(parsed.exclude)
        earlier = self._slots(parsed.earlier, detected)[0] if parsed.earlier else ()
        return DecisionRequest(
            slots, faults, on_page, parsed.preview, earlier, parsed.visitor, _place(parsed.page)
        )

    def _slots(
        self, placements: Sequence[dict[str, str]], detected: Detected
    ) -> tuple[list[Slot], dict[int, str]]:
        slots, faults, from_headers = [], {}, detected._asdict()
        for position, parameters in enumerate(placements):
            try:
                slots.append(read_slot(self.snapshot, parameters, from_headers))
            except Refusal as refusal:
                faults[position] = str(refusal)
        return slots, faults


class _Parsed(NamedTuple):
    placements: list[dict[str, str]]
    exclude: list[str]
    preview: bool
    earlier: Sequence[dict[str, str]] = ()
    visitor: object = None
    page: object = None


def _parse_query(query: str) -> _Parsed:
    try:
        parameters = dict(parse_qsl(query, max_num_fields=MAX_PARAMETERS))
    except ValueError:
        raise BadRequest(f"The query can have at most {MAX_PARAMETERS} parameters.") from None
    return _Parsed([parameters], [], parameters.get("_preview", "0") not in ("0", "false"))


def _parse_body(content: bytes) -> _Parsed:
    """Read a JSON body.

    The content type is not looked at: a browser sends text/plain without a preflight.
    """
    try:
        body = quick_json.loads(content)
    except (ValueError, RecursionError):
        raise BadRequest(f"The body is not JSON. Send an object like {_EXAMPLE}.") from None
    placements = body.get("placements") if isinstance(body, dict) else None
    if not isinstance(placements, list) or not placements:
        raise BadRequest(f"List at least one placement, like {_EXAMPLE}.")
    if len(placements) > MAX_PLACEMENTS:
        raise BadRequest(f"One request can have at most {MAX_PLACEMENTS} placements.")
    exclude = body.get("exclude", [])
    if not isinstance(exclude, list) or not all(isinstance(name, str) for name in exclude):
        raise BadRequest("“exclude” must be a list of contract names.")
    if len(exclude) > MAX_EXCLUDED:
        raise BadRequest(f"“exclude” can name at most {MAX_EXCLUDED} contracts.")
    earlier = body.get("earlier", [])
    if not isinstance(earlier, list) or len(earlier) > MAX_PLACEMENTS:
        raise BadRequest(f"“earlier” must be a list of at most {MAX_PLACEMENTS} placements.")
    now, before = list(map(_parameters, placements)), list(map(_parameters, earlier))
    return _Parsed(
        now, exclude, bool(body.get("preview")), before, body.get("visitor"), body.get("page")
    )


def _place(page: object) -> int | None:
    """The place that `page` stands for. Anything else is a page that has none yet."""
    is_ours = isinstance(page, str) and len(page) < 6 and page.isdecimal() and int(page) < WHOLE
    return int(str(page)) if is_ours else None


def _parameters(entry: object) -> dict[str, str]:
    if not isinstance(entry, dict):
        raise BadRequest(f"Each placement must be an object, like {_EXAMPLE}.")
    if len(entry) > MAX_PARAMETERS:
        raise BadRequest(f"A placement can have at most {MAX_PARAMETERS} parameters.")
    parameters = {}
    for name, value in entry.items():
        if isinstance(value, (list, dict)):
            raise BadRequest(f"“{name[:60]}” must be text or a number, like {_EXAMPLE}.")
        if value is not None:
            parameters[name] = str(value)
    return parameters
