from django.utils import timezone

from billing.catalogue import publishing
from simulator.models import Quote
from tests.support.drafts import new_plan, published


def test_a_version_lists_the_quotes_of_every_version_that_it_replaced(admin_client):
    versions = [published(new_plan())]
    for _correction in range(2):
        versions.append(publishing.correct(versions[-1]))
        publishing.publish(versions[-1])
    versions.append(published(versions[0].plan, "2026-06"))
    numbers = ["Q-first", "Q-second", "Q-live", "Q-later"]
    for number, version in zip(numbers, versions, strict=True):
        version.quotes.add(
            Quote.objects.create(
                number=number, expires_on=timezone.localdate(), frozen={}, annual_yen=1
            )
        )

    def listed(version):
        page = admin_client.get(f"/admin/billing/priceversion/{version.pk}/change/").text
        return [number for number in numbers if number in page]

    assert [listed(each) for each in versions] == [
        numbers[:1],
        numbers[:2],
        numbers[:3],
        numbers[3:],
    ]
