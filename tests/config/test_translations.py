import re
from collections import Counter

from tests.support import messages

USED = messages.used()
TRANSLATED = messages.translated()


def test_every_message_has_japanese():
    done = {key for key, japanese, _file in TRANSLATED if japanese}
    assert {key: str(path) for key, path in USED.items() if key not in done} == {}


def test_no_translation_is_left_over():
    assert [(key, file) for key, _japanese, file in TRANSLATED if key not in USED] == []


def test_no_message_is_translated_twice():
    counts = Counter(key for key, _japanese, _file in TRANSLATED)
    assert [(key, file) for key, _japanese, file in TRANSLATED if counts[key] > 1] == []


def test_translations_keep_their_placeholders():
    def placeholders(text):
        return set(re.findall(r"%\(\w+\)[sd]|\{\w+\}", text))

    changed = [
        english
        for (_context, english), japanese, _file in TRANSLATED
        if placeholders(english) != placeholders(japanese)
    ]
    assert changed == []
