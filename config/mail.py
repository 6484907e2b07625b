"""The ways in which mail leaves: to a mail server, or to files when none is set."""

import smtplib
from pathlib import Path
from uuid import uuid4

from django.core.mail.backends import filebased, smtp
from django.utils import timezone

from simulator.brand.mail import UnconfirmedMail

_START_MAIL_INPUT = 354
_SECONDS_TO_CONFIRM = 600  # RFC 5321 4.5.3.2.6: giving up sooner sends a mail twice.


class _Patient(smtplib.SMTP):
    _is_handing_over = False

    def getreply(self) -> tuple[int, bytes]:
        if not self._is_handing_over or self.sock is None:
            code, words = super().getreply()
            self._is_handing_over = code == _START_MAIL_INPUT
            return code, words
        self._is_handing_over, usual = False, self.sock.gettimeout()
        self.sock.settimeout(_SECONDS_TO_CONFIRM)
        try:
            reply = super().getreply()
        except smtplib.SMTPServerDisconnected as error:
            raise UnconfirmedMail from error
        self.sock.settimeout(usual)
        return reply


class _PatientOverTls(_Patient, smtplib.SMTP_SSL):
    pass


class ServerBackend(smtp.EmailBackend):
    @property
    def connection_class(self) -> type[smtplib.SMTP]:
        return _PatientOverTls if self.use_ssl else _Patient


class FileBackend(filebased.EmailBackend):
    """Gives each mail a file of its own, because erasure deletes whole files. Django's own file
    names can repeat within a second."""

    file_path: str

    def _get_filename(self) -> str:
        name = f"{timezone.localtime():%Y%m%d-%H%M%S}-{uuid4().hex}.log"
        return str(Path(self.file_path) / name)
