from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from adlot.arguments import add_address, whole_number
from adlot.processes.command import LastingCommand
from adlot.processes.listener import Listener
from adlot.processes.roles import WebServerOptions
from campaigns.errors import Refusal
from desk.command import Result


class Command(LastingCommand):
    help = "Run the web server, the workers and their beat until stopped."

    def add_arguments(self, parser: CommandParser) -> None:
        add_address(parser)
        parser.add_argument(
            "--workers",
            type=whole_number(1, 256),
            default=WebServerOptions.workers,
            help="Processes for ads, and as many for the admin and the API; up to one for each "
            "core. Default: %(default)s.",
        )
        parser.add_argument(
            "--threads",
            type=whole_number(1, 256),
            default=WebServerOptions.threads,
            help="Threads in each process for the admin and the API, with a database connection "
            "apiece. Default: %(default)s.",
        )
        parser.add_argument(
            "--only", choices=["web", "workers"], help="Run one part, as one of several nodes."
        )

    def run(self, **options: Any) -> Result:
        if not settings.ADLOT_SECRET_KEY:
            raise Refusal("There is no secret. Run the `setup` command, or set ADLOT_SECRET_KEY.")
        self.web, self.with_workers = None, options["only"] != "web"
        if options["only"] != "workers":
            listener = Listener.free(options["host"], options["port"])
            self.web = WebServerOptions(listener, options["workers"], options["threads"])
        return {"url": self.web.listener.url if self.web else None, "workers": self.with_workers}

    def describe(self, result: Result) -> str:
        if self.web is None:
            return "Adlot's workers are running. Stop them with Ctrl-C."
        address = settings.ADLOT_PUBLIC_URL or result["url"]
        lines = [f"Adlot is serving on {result['url']}. Stop it with Ctrl-C."]
        lines.append(f"Sales desk: {address}/admin/")
        if self.web.listener.everywhere and not settings.ADLOT_PUBLIC_URL:
            lines.append("To reach it from elsewhere, set ADLOT_PUBLIC_URL or ADLOT_ALLOWED_HOSTS.")
        return "\n".join(lines)
