"""Who changed what. There is no way back to an old version but an edit, which is checked."""

from typing import Any

from simple_history.admin import SimpleHistoryAdmin


class WithHistory(SimpleHistoryAdmin):
    object_history_template = "desk/history.html"

    def get_urls(self) -> list[Any]:
        revert = f"{self.opts.app_label}_{self.opts.model_name}_simple_history"
        return [url for url in super().get_urls() if url.name != revert]
