"""Mail under the operator's name, as plain text and as HTML with the logo."""

from email.mime.image import MIMEImage
from email.utils import formataddr, parseaddr
from urllib.parse import urljoin

from django.conf import settings
from django.core.mail import EmailMultiAlternatives
from django.template.loader import render_to_string
from django.utils import translation

from simulator.brand import Brand, colours


def branded_mail(
    subject: str, text: str, *, to: str, language: str, link: str
) -> EmailMultiAlternatives:
    """`link` is any full address on this site. The privacy policy's is worked from it."""
    brand = Brand.current()
    with translation.override(language):
        policy = brand.privacy_url and urljoin(link, brand.privacy_url)
        signature = [
            *filter(None, (brand.own_name, brand.phone)),
            *([f"{translation.gettext('Privacy policy')}: {policy}"] if policy else []),
        ]
        body = "\n".join([text, "", "-- ", *signature]) if signature else text
        colour = brand.site.colour or colours.DEFAULT
        context = {"brand": brand, "body": body, "colour": colour, "language": language}
        html = render_to_string("brand/mail.html", context)
        name, address = parseaddr(settings.DEFAULT_FROM_EMAIL)
        sender = formataddr((name or brand.own_name, address))
    message = EmailMultiAlternatives(subject, body, sender, [to])
    message.attach_alternative(html, "text/html")
    if brand.logo:
        # It travels with the mail, because a linked picture would tell us when the mail is read.
        logo = MIMEImage(brand.logo, "png")
        logo["Content-ID"], logo["Content-Disposition"] = "<logo>", "inline; filename=logo.png"
        message.mixed_subtype = "related"
        message.attach(logo)
    return message
