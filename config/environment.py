"""Reads environment variables as they were written, and stops at one that cannot be right.

By itself, django-environ follows a leading `$` to another variable, takes any unknown word for
false, and quotes a password in its errors. So it is only given URLs, without their logins.
No message here repeats a value, which could be a secret.
"""

import ipaddress
import re
from email.utils import getaddresses
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple, NoReturn
from urllib.parse import parse_qsl, unquote, urlsplit

import environ

_YES = ("true", "yes", "y", "on", "ok", "1")
_NO = ("false", "no", "n", "off", "0")
_POSTGRES = ("postgres", "postgresql", "psql", "pgsql")
_IMPLICIT_TLS_PORT = 465  # RFC 8314 section 3.3.
_DATABASE_FORM = "must be like postgres://user:password@host:5432/name, or sqlite:////folder/file."
_MAIL_FORM = "must be like smtp+tls://user:password@host:587."
# In a URL of this shape, an @ after the path belongs to an option, and does not end a password.
_WITH_OPTIONS = re.compile(r"(?:[^/?#]*@)?[^/?#@:]*(?::\d+)?/[^?#@]*\?\w+=")


class _Url(NamedTuple):
    scheme: str
    user: str
    password: str
    without_login: str


class Environment(environ.Env):
    """A variable that is empty counts as unset. Spaces and quotes around a value are dropped."""

    def text(self, name: str) -> str:
        value: str = self.ENVIRON.get(name, "").strip()
        is_quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "'\""
        return value[1:-1].strip() if is_quoted else value

    def secret(self, name: str) -> str:
        """Keep every character, because any change makes it another key."""
        if not (tidy := self.text(name)):
            return ""
        # Taken literally, the name of a variable would be a key that anyone could guess.
        named = re.fullmatch(r"\$+[{(]?([A-Za-z_]\w*)[})]?", tidy)
        if named and (named[1].isupper() or named[1] in self.ENVIRON):
            _stop(name, "holds the name of another variable. Give it the value itself.")
        return str(self.ENVIRON[name])

    def folder(self, name: str) -> Path | None:
        if not (tidy := self.text(name)):
            return None
        try:
            exact = Path(self.ENVIRON[name]).expanduser()
            # A folder whose name ends in a space may already hold an installation.
            is_exact = tidy == self.ENVIRON[name] or exact.is_dir()
            return (exact if is_exact else Path(tidy).expanduser()).resolve()
        except (OSError, RuntimeError):
            _stop(name, "names a folder that cannot be reached.")

    def flag(self, name: str) -> bool:
        return _truth(name, self.text(name) or "false", "must be true or false.")

    def count(self, name: str, default: int, *, of: str, least: int = 0, off: bool = False) -> int:
        """With `off`, that word is allowed too, and gives 0."""
        value = self.text(name).lower() or str(default)
        if off and value == "off":
            return 0
        if not re.fullmatch(r"\d{1,18}", value) or int(value) < least:
            _stop(name, f"must be a number of {of}, {'or off' if off else f'from {least}'}.")
        return int(value)

    def hosts(self, name: str) -> list[str]:
        hosts = [_host(each) for each in re.findall(r"[^\s,'\"]+", self.text(name))]
        if "" in hosts:
            _stop(
                name,
                f"has no host name as its entry {hosts.index('') + 1}. Write denki.example.com, "
                "or .example.com for all its subdomains, with commas between.",
            )
        return hosts

    def sender(self, name: str) -> str:
        value = self.text(name)
        found = [address for _, address in getaddresses([value])]
        is_one = len(found) == 1 and re.fullmatch(r"[^@\s]+@[^@\s]+", found[0])
        if value and (not is_one or len(value.splitlines()) > 1):
            _stop(name, "must be one address, like info@example.com or Name <info@example.com>.")
        return value

    def database(self, name: str) -> dict[str, Any]:
        """Return an entry for DATABASES, which is empty if the variable is unset."""
        if not (url := self._url(name, (*_POSTGRES, "sqlite"), _DATABASE_FORM)):
            return {}
        if url.scheme == "sqlite" and not url.without_login.startswith("sqlite:///"):
            _stop(name, _DATABASE_FORM)
        try:
            found: dict[str, Any] = self.db_url_config(url.without_login)
        except ValueError:
            _stop(name, _DATABASE_FORM)
        if url.scheme == "sqlite":
            if found["NAME"] == ":memory:" or not Path(found["NAME"]).parent.is_dir():
                _stop(name, "must name a file in a folder that exists: sqlite:////folder/file.")
        elif not (found["NAME"] or "service" in found.get("OPTIONS", {})):
            _stop(name, _DATABASE_FORM)
        elif not (find_spec("psycopg") or find_spec("psycopg2")):
            _stop(name, 'needs the PostgreSQL driver. In a clone, run: pip install ".[postgres]"')
        for option in found.keys() & set(self._DB_BASE_OPTIONS) - {"CONN_MAX_AGE"}:
            problem = f"must have true or false for {option.lower()}."
            found[option] = _truth(name, str(found[option]), problem)
        if not isinstance(found.get("CONN_MAX_AGE"), int | float | None):
            _stop(name, "must have a number of seconds for conn_max_age.")
        return found | {"USER": url.user, "PASSWORD": url.password}

    def mail(self, name: str) -> dict[str, Any]:
        """Return Django's EMAIL_ settings, or none if the variable is unset."""
        if not (url := self._url(name, tuple(self.EMAIL_SCHEMES), _MAIL_FORM)):
            return {}
        address, _, query = url.without_login.partition("?")
        try:
            found: dict[str, Any] = self.email_url_config(address)
        except ValueError:
            _stop(name, _MAIL_FORM)
        if not url.scheme.startswith("smtp"):
            return found
        if found.pop("EMAIL_FILE_PATH") or not _host(found["EMAIL_HOST"] or ""):
            _stop(name, _MAIL_FORM)
        for option, value in parse_qsl(query, keep_blank_values=True):
            if option.upper() not in ("EMAIL_USE_TLS", "EMAIL_USE_SSL"):
                _stop(name, f"has an option that is not known. It {_MAIL_FORM}")
            found[option.upper()] = _truth(name, value, "must have true or false for its option.")
        # On other ports smtps:// stays STARTTLS, as running installations expect.
        if found.get("EMAIL_USE_SSL") or found["EMAIL_PORT"] == _IMPLICIT_TLS_PORT:
            found |= {"EMAIL_USE_SSL": True, "EMAIL_USE_TLS": False}
        found["EMAIL_BACKEND"] = "config.mail.ServerBackend"
        return found | {"EMAIL_HOST_USER": url.user, "EMAIL_HOST_PASSWORD": url.password}

    def _url(self, name: str, schemes: tuple[str, ...], form: str) -> _Url | None:
        """The login ends at the last @, so a password may hold any of / ? # @ : [ ] as it is."""
        if not (value := self.text(name)):
            return None
        scheme, separator, rest = value.partition("://")
        scheme = scheme.lower()
        if not separator or scheme not in schemes:
            _stop(name, form)
        end = 0 if rest.startswith("/") else len(rest)
        if end and _WITH_OPTIONS.match(rest):
            end = rest.index("/")
        at = rest.rfind("@", 0, end)
        user, _, password = rest[: max(at, 0)].partition(":")
        try:
            user, password = (unquote(part, errors="strict") for part in (user, password))
        except UnicodeError:
            _stop(name, "has a % in its user name or password. Write it as %25.")
        return _Url(scheme, user, password, f"{scheme}://{rest[at + 1 :]}")


def _stop(name: str, problem: str) -> NoReturn:
    raise SystemExit(f"{name} {problem}") from None


def _truth(name: str, word: str, problem: str) -> bool:
    if word.lower() not in _YES + _NO:
        _stop(name, problem)
    return word.lower() in _YES


def _host(typed: str) -> str:
    """Write it as Django compares it, with no scheme, port or path. Return "" if it is no host."""
    if typed == "*":
        return typed
    try:
        bare = typed.count(":") > 1 and "[" not in typed and "/" not in typed
        host = typed if bare else urlsplit(typed if "//" in typed else f"//{typed}").hostname or ""
        if ":" in host:
            return f"[{ipaddress.IPv6Address(host)}]"
        name = host.strip(".").encode("idna").decode()
    except ValueError:
        return ""
    return "." * host.startswith(".") + name if re.fullmatch(r"[a-z0-9_.-]+", name) else ""
