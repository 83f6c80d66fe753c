"""The base of commands that keep a site running."""

from io import StringIO
from typing import Any

from django.core.management.base import CommandError, OutputWrapper

from adlot.processes import node
from adlot.processes.roles import WebServerOptions
from campaigns.errors import Refusal
from desk.command import AdlotCommand


class LastingCommand(AdlotCommand):
    """A command that runs the site's processes until it is stopped.

    `run` chooses what to start. Its result is printed only once the site answers.
    """

    web: WebServerOptions | None = None
    with_workers = False

    def handle(self, *args: Any, **options: Any) -> None:
        terminal, held = self.stdout, StringIO()
        self.stdout = OutputWrapper(held)
        super().handle(*args, **options)

        def announce() -> None:
            terminal.write(held.getvalue())
            terminal.flush()

        if self.web or self.with_workers:
            try:
                node.run(self.web, self.with_workers, announce)
            except Refusal as refusal:
                raise CommandError(str(refusal)) from refusal
        else:
            announce()
