import pytest


@pytest.fixture
def ask(post):
    """The answer of an endpoint that must accept the request."""

    def answer(path, body):
        response = post(path, body)
        assert response.status_code == 200, response.json()
        return response.json()

    return answer


@pytest.fixture
def refusal(post):
    """The message of an endpoint that must refuse the request: "field: cause"."""

    def message(path, body):
        response = post(path, body)
        assert response.status_code == 422, response.json()
        return response.json()["message"]

    return message
