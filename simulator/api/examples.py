"""The calls that lead the reference page. A test runs each as the page prints it."""

import shlex
from typing import NamedTuple


class Example(NamedTuple):
    method: str
    path: str
    about: str
    answer: str  # This is a part of the answer. In a list, … stands for any number of items.
    body: str = ""
    content_type: str = "application/json"

    @property
    def name(self) -> str:
        return self.path.partition("?")[0]

    def curl(self, root: str) -> str:
        words = [f"curl {shlex.quote(root + self.path)}"]
        if self.body:
            words += [f"-H 'Content-Type: {self.content_type}'", f"-d {shlex.quote(self.body)}"]
        return " \\\n  ".join(words)


# The months are past, so new prices change no answer. The totals are those of published bills.
EXAMPLES = (
    Example(
        "GET",
        "plans?area=tokyo",
        "An area's plans. The other calls name a plan by its slug.",
        answer="""{"plans": [
  …,
  {"slug": "tepco-juryo-b",
   "contract": "amperes"},
  …]}""",
    ),
    Example(
        "POST",
        "bill",
        "One bill, line by line. This one is a household's real bill.",
        body="""{"plan": "tepco-juryo-b",
  "month": "2026-08", "kwh": 374,
  "contract": {"amperes": 40}}""",
        answer="""{"total": 12093, "levy": 1563,
 "tax": 1099, "lines": [
  {"code": "basic",
   "amount": "1247.00"}, …]}""",
    ),
    Example(
        "POST",
        "compare",
        "An area's plans, ranked by twelve bills in a row. In place of one bill, give twelve "
        "months of kwh, a household, appliances or half_hours.",
        body="""{"postal_code": "100-0001",
  "contract": {"amperes": 30},
  "current_plan": "tepco-juryo-b",
  "bill": {"kwh": 260, "month": 9},
  "first_month": "2024-09"}""",
        answer="""{"area": "tokyo",
 "kwh_estimated": true,
 "months": ["2024-09", …, "2025-08"],
 "ranked": [
  …,
  {"plan": "tepco-juryo-b",
   "monthly": [7818, …], "saving": 0},
  …]}""",
    ),
    Example(
        "POST",
        "read-bill",
        "The plan, size, month, kWh and total in a bill's text. What is not found is null. "
        "Send a PDF with --data-binary @bill.pdf.",
        content_type="text/plain",
        body="""東京電力エナジーパートナー
2026年8月分 従量電灯B 40A
ご使用量 374kWh
ご請求金額 12,093円""",
        answer="""{"plan": "tepco-juryo-b",
 "month": "2026-08",
 "contract": {"amperes": 40},
 "kwh": "374", "total": 12093}""",
    ),
    Example(
        "POST",
        "usage",
        "The kWh by month in a meter file, as a retailer or a HEMS exports it. "
        "Send a file with --data-binary @meter.csv.",
        content_type="text/csv",
        body="""date,kWh
2026-07-30,12.4
2026-07-31,11.8
2026-08-02,13.1""",
        answer="""{"months": {"2026-07": "24.2",
            "2026-08": "13.1"},
 "missing_intervals": 1}""",
    ),
)
