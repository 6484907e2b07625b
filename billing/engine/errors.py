from billing.engine.text import Text


class InputError(ValueError):
    """Something that the person asking can put right. `field` is its name in the API."""

    def __init__(self, field: str, text: Text) -> None:
        super().__init__(field, text)
        self.field = field
        self.text = text

    def __str__(self) -> str:
        return f"{self.field}: {self.text}" if self.field else str(self.text)
