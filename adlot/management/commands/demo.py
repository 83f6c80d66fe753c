from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from adlot.arguments import add_address
from adlot.demo.preparation import SHELF_LIFE, USERNAME, prepare
from adlot.demo.publisher import NAME
from adlot.processes.command import LastingCommand
from adlot.processes.listener import Listener
from adlot.processes.roles import WebServerOptions
from desk.command import Result


class Command(LastingCommand):
    help = "Run a made-up publisher, apart from any real site."
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        add_address(parser)
        parser.add_argument("--fresh", action="store_true", help="Discard what was changed in it.")
        parser.add_argument("--no-serve", action="store_true", help="Only make its data.")

    def run(self, **options: Any) -> Result:
        if not options["no_serve"]:
            self.web = WebServerOptions(Listener.free(options["host"], options["port"]), workers=1)
            self.with_workers = True
        if self.stderr.isatty():
            self.stderr.write("Getting the demo ready...", style_func=str)
        state = prepare(options["fresh"])
        return {
            "home": str(settings.ADLOT_HOME),
            "url": self.web.listener.url if self.web else None,
            "username": USERNAME,
            "password": state.password,
        }

    def describe(self, result: Result) -> str:
        lines = [f"{NAME} is a made-up publisher. None of its names or figures is real.", ""]
        if url := result["url"]:
            lines += [f"  Sales desk   {url}/admin/", f"  Sample page  {url}/demo/"]
        lines += [
            f"  Username     {result['username']}",
            f"  Password     {result['password']}",
            "",
        ]
        lines.append(
            f"Its data is in {result['home']}, and is made anew after {SHELF_LIFE.days} days."
        )
        return "\n".join([*lines, "Stop it with Ctrl-C."] if url else lines)
