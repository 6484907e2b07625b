"""Logs say where something failed, but never include anyone's data."""

import logging
import traceback


class ImpersonalFormatter(logging.Formatter):
    """Gives a request's route instead of its path, and an exception's type without its message.

    A path can hold a quote's link, and a message can quote whatever the database refused.
    """

    def format(self, record: logging.LogRecord) -> str:
        message = record.getMessage()
        if request := getattr(record, "request", None):
            match = getattr(request, "resolver_match", None)
            route = f"/{match.route}" if match else "(no route)"
            message = (
                f"{getattr(record, 'status_code', '')} {getattr(request, 'method', '')} {route}"
            )
        lines = [f"{self.formatTime(record)} {record.levelname} {record.name} {message}\n"]
        error, seen = record.exc_info[1] if record.exc_info else None, set()
        while error is not None and id(error) not in seen:
            seen.add(id(error))
            lines.append(f"{type(error).__module__}.{type(error).__qualname__} at\n")
            lines += traceback.format_tb(error.__traceback__)
            error = error.__cause__ or error.__context__
        return "".join(lines).rstrip()
