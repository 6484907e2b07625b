"""What the uploads share. Each shows a preview, and saves when that is confirmed."""

from typing import Any

from django.core import signing
from django.http import HttpRequest

from billing.admin.base import AuditedAdmin
from billing.engine.text import Text
from billing.monthly.importing import Refused

PREVIEW_LASTS_SECONDS = 24 * 60 * 60
CHANGED_SINCE = Text("Someone changed these months after the preview. Read it again.")


class PreviewingAdmin(AuditedAdmin):
    """From preview to confirmation, the rows travel in a signed field. No server keeps them."""

    def may_upload(self, request: HttpRequest) -> bool:
        return self.has_add_permission(request) and self.has_change_permission(request)

    def _signed(self, carried: list[Any]) -> str:
        return signing.dumps(carried, salt=self.opts.label, compress=True)

    def _carried_in(self, signed: str) -> Any:
        try:
            return signing.loads(signed, salt=self.opts.label, max_age=PREVIEW_LASTS_SECONDS)
        except signing.BadSignature as error:
            problem = Text("The preview is no longer valid. Choose the file again.")
            raise Refused([problem]) from error
