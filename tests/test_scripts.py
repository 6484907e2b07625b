"""A page's scripts share one global scope, where a later function replaces its namesake."""

import re
from collections import Counter
from pathlib import Path

SCRIPTS = Path(__file__).parents[1] / "static" / "js"
_DECLARED = re.compile(r"^(?:async )?(?:function|const|let|var|class) (\w+)", re.M)


def test_no_two_scripts_declare_the_same_name():
    texts = (path.read_text("utf-8") for path in SCRIPTS.glob("*.js"))
    counts = Counter(name for text in texts for name in _DECLARED.findall(text))
    assert "recalculate" in counts
    assert [name for name, count in counts.items() if count > 1] == []
