"""The one exception that staff are meant to read."""


class Refusal(Exception):
    """Adlot will not do what was asked, and the message says why and what to do instead.

    `field` names the input at fault, where there is one, so that a form can point at it.
    """

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field
