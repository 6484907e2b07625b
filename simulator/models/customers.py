"""Customers, and the numbers that must not be called."""

import secrets
from typing import Any

from django.core.validators import MaxLengthValidator, validate_email
from django.db import models, transaction
from django.db.models.signals import post_delete, post_save
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from simulator.contacts import details, keys
from simulator.models.fields import KeyField, TidyField, no_control_characters

KEY_COLUMNS = tuple(keys.search_keys(number="", name="", kana="", phone=""))
MAX_NOTES = 4000


def random_customer_number() -> str:
    """Pick at random, so an erased number is not reused. The letter keeps it text in Excel."""
    return f"C{secrets.randbelow(10**8):08}"


class Customer(models.Model):
    class Kind(models.TextChoices):
        HOME = "home", _("Household customer")
        BUSINESS = "business", _("Business customer")

    number = TidyField(
        _("customer number"),
        max_length=30,
        unique=True,
        blank=True,
        read=details.read_customer_number,
        help_text=_("Leave it empty to have one made."),
    )
    name = TidyField(_("customer name"), max_length=100, read=details.read_line)
    kana = TidyField(_("name in kana"), max_length=100, blank=True, read=details.read_kana)
    kind = models.CharField(_("home or business"), max_length=10, choices=Kind, default=Kind.HOME)
    phone = TidyField(_("phone number"), max_length=24, blank=True, read=details.read_phone)
    do_not_call = models.BooleanField(
        _("do not call"),
        default=False,
        help_text=_("Puts the phone number on the do-not-call list."),
    )
    email = TidyField(
        _("e-mail address"),
        max_length=254,
        blank=True,
        read=details.read_email,
        validators=[validate_email],
    )
    postal_code = TidyField(
        _("postal code"), max_length=8, blank=True, read=details.read_postal_code
    )
    address = TidyField(_("street address"), max_length=200, blank=True, read=details.read_line)
    notes = models.TextField(
        _("notes on the customer"),
        blank=True,
        validators=[MaxLengthValidator(MAX_NOTES), no_control_characters],
    )

    number_key = KeyField()
    number_end_key = KeyField()
    name_key = KeyField()
    name_end_key = KeyField()
    given_name_key = KeyField()
    kana_key = KeyField()
    kana_end_key = KeyField()
    given_kana_key = KeyField()
    phone_key = KeyField()
    phone_end_key = KeyField()
    joined_key = KeyField(max_length=keys.JOINED_KEY_LENGTH)

    history = HistoricalRecords(excluded_fields=KEY_COLUMNS)

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("customer")
        verbose_name_plural = _("customers")
        # With the id in it, PostgreSQL scans the joined key's index without reading the table.
        indexes = [
            models.Index(
                fields=[key, "id"] if key == "joined_key" else [key], name=f"customer_{key}"
            )
            for key in KEY_COLUMNS
        ]
        permissions = [("erase_customer", "Can erase a customer at the desk")]

    def __str__(self) -> str:
        return f"{self.name} ({self.number})"

    @transaction.atomic
    def save(self, **kwargs: Any) -> None:
        """Save, and copy a do-not-call flag from the person to the number, or the reverse."""
        while not self.number:
            number = random_customer_number()
            self.number = "" if Customer.objects.filter(number=number).exists() else number
        self.set_search_keys()
        listed = DoNotCall.blocks(self.phone)
        self.do_not_call |= listed
        if kwargs.get("update_fields"):
            kwargs["update_fields"] = {*kwargs["update_fields"], *KEY_COLUMNS, "do_not_call"}
        super().save(**kwargs)
        if self.do_not_call and self.phone_key and not listed:
            DoNotCall.block(self.phone)

    def block_earlier_phones(self) -> None:
        """List a refuser's earlier numbers, unless they are now somebody else's.

        Once the history is erased, nothing else would know the person in an old file.
        """
        if self.do_not_call:
            for phone in set(map(keys.phone_digits, self.history.values_list("phone", flat=True))):
                if phone and not Customer.objects.filter(phone_key=phone).exists():
                    DoNotCall.objects.get_or_create(phone=phone)

    def set_search_keys(self) -> None:
        """Update the search keys. `save` calls this, but bulk writes must call it themselves."""
        found_by = keys.search_keys(
            number=self.number, name=self.name, kana=self.kana, phone=self.phone
        )
        for column, key in found_by.items():
            setattr(self, column, key)


def _digits_of_phone(text: str) -> str:
    return keys.phone_digits(details.read_phone(text))


class DoNotCall(models.Model):
    """A blocked number. It holds only the digits and a date, so it can outlive an erasure.

    The digits are not hashed: an unkeyed hash of so few is easily reversed, and a key can be lost.
    """

    phone = TidyField(_("phone number"), max_length=11, unique=True, read=_digits_of_phone)
    since = models.DateField(_("refused on"), default=timezone.localdate, editable=False)
    history = HistoricalRecords()

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("do-not-call number")
        verbose_name_plural = _("do-not-call numbers")

    def __str__(self) -> str:
        return str(self.phone)

    @classmethod
    def blocks(cls, phone: str) -> bool:
        return cls.objects.filter(phone=keys.phone_digits(phone)).exists()

    @classmethod
    def block(cls, phone: str) -> None:
        """List the number and flag every customer who has it. Raise `InputError` if invalid."""
        cls.objects.get_or_create(phone=_digits_of_phone(phone))


@receiver([post_save, post_delete], sender=DoNotCall)
def _flag_customers(signal: object, instance: DoNotCall, **kwargs: Any) -> None:
    listed = signal is post_save
    for customer in Customer.objects.filter(phone_key=instance.phone, do_not_call=not listed):
        customer.do_not_call = listed
        customer.save()
