"""Who changed what. There is no way back to an old version but an edit, which is checked."""

from typing import Any

from django.http import Http404, HttpRequest
from simple_history.admin import SimpleHistoryAdmin

from desk.pages import parse_id


class WithHistory(SimpleHistoryAdmin):
    object_history_template = "desk/history.html"

    def get_urls(self) -> list[Any]:
        revert = f"{self.opts.app_label}_{self.opts.model_name}_simple_history"
        return [url for url in super().get_urls() if url.name != revert]

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> Any:
        """The history page, or 404 for a bad id, which simple-history would try to look up."""
        if parse_id(object_id) is None:
            raise Http404
        return super().history_view(request, object_id, extra_context)
