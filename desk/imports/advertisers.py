"""The advertisers that the rows of a contracts file name."""

from collections.abc import Mapping
from copy import copy
from typing import Any

from campaigns.errors import Refusal
from campaigns.models import Advertiser
from desk.imports.matching import name_key
from desk.imports.reader.frame import Frame
from desk.imports.reader.remarks import Remark
from inventory.booking.changes import save_checked


class FileAdvertisers:
    """Finds and creates the advertisers of one file, and gives them their categories.

    A category may stand on any of an advertiser's rows. An empty cell leaves it as it is.
    """

    def __init__(self, frame: Frame, noted: dict[str, list[str]]) -> None:
        self.frame, self.noted = frame, noted
        self.advertisers = {name_key(a.name): a for a in Advertiser.objects.all()}
        #: By advertiser, the `rivalry` that the file has given so far.
        self.given: dict[str, str] = {}

    def advertiser_of(self, cells: Mapping[str, Any]) -> Advertiser:
        """The saved advertiser that a row names, in the category that the row gives it."""
        key = name_key(cells["advertiser"])
        wanted = copy(self.advertisers.get(key)) or Advertiser(name=cells["advertiser"])
        wanted.category = cells.get("category", wanted.category)
        if "category" in cells and self.given.setdefault(key, wanted.rivalry) != wanted.rivalry:
            message = "An earlier row gives this advertiser another one. Make them agree."
            raise Refusal(message, "category")
        if key not in self.advertisers:
            self._save(key, wanted, "advertiser", "New advertisers")
        elif (stored := self.advertisers[key]).rivalry != wanted.rivalry:
            if stored.rivalry and not self.frame.source.options.update:
                self.frame.remarks.advice = Remark("Have the advertiser changed.", "--update")
                raise Refusal(f"On this site, {stored} is in “{stored.category}”.", "category")
            self._save(key, wanted, "category", "Advertisers with a new category")
        return self.advertisers[key]

    def _save(self, key: str, advertiser: Advertiser, role: str, note: str) -> None:
        try:
            save_checked(advertiser)
        except Refusal as refusal:
            blamed = "category" if refusal.field == "category" else role
            raise Refusal(str(refusal), blamed) from refusal
        self.advertisers[key] = advertiser
        self.noted[note].append(advertiser.name)
