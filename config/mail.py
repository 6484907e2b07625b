"""Mail that is written to files, when no mail server is set."""

from pathlib import Path
from uuid import uuid4

from django.core.mail.backends import filebased
from django.utils import timezone


class FileBackend(filebased.EmailBackend):
    """Gives each mail a file of its own, because erasure deletes whole files. Django's own file
    names can repeat within a second."""

    file_path: str

    def _get_filename(self) -> str:
        name = f"{timezone.localtime():%Y%m%d-%H%M%S}-{uuid4().hex}.log"
        return str(Path(self.file_path) / name)
