"""Sets the details that were typed into a call against those on record."""

from simulator.contacts.keys import phone_digits
from simulator.models import Call, Customer


def made_its_customer(call: Call) -> bool:
    """Return whether the call's customer is a record that it made, and that nothing else uses."""
    if (customer := call.customer) is None:
        return False
    made = customer.history.filter(history_type="+", history_date__gte=call.started_at)
    is_used = customer.calls.exclude(pk=call.pk).exists() or customer.supply_points.exists()
    has_more = customer.address or customer.notes or customer.do_not_call
    return made.filter(history_user=call.rep).exists() and not (is_used or has_more)


def fold_into(customer: Customer, duplicate: Customer) -> None:
    """Move all that points to a record that was made by mistake, and delete it."""
    fill_in(customer, duplicate)
    for link in Customer._meta.related_objects:
        if link.one_to_many:
            getattr(duplicate, str(link.get_accessor_name())).update(**{link.field.name: customer})
    history = Customer.history.filter(id=duplicate.pk)
    duplicate.delete()
    history.delete()  # No later erasure could find it.


def others_with(phone: str, call: Call) -> list[Customer]:
    """List who has this number on record, other than the call's own customer."""
    if not phone:
        return []
    having = Customer.objects.filter(phone_key=phone_digits(phone))
    return list(having.exclude(pk=call.customer_id or 0))


def fill_in(customer: Customer, caller: Customer) -> None:
    """Add the details that the record lacks. A call never overwrites one."""
    for detail in ("kana", "phone", "email"):
        if getattr(caller, detail) and not getattr(customer, detail):
            setattr(customer, detail, getattr(caller, detail))
            customer.save(update_fields=[detail])


def other_contacts(customer: Customer, caller: Customer) -> dict[str, str]:
    """Return the typed phone and e-mail address, where the record has different ones."""
    spelt = {"phone": phone_digits, "email": str.casefold}
    pairs = {name: (getattr(caller, name), getattr(customer, name)) for name in spelt}
    return {
        name: typed
        for name, (typed, stored) in pairs.items()
        if typed and stored and spelt[name](typed) != spelt[name](stored)
    }
