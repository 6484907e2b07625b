"""A job's progress and its download, and what the desk must know about the workers."""

from collections.abc import Callable, Iterable
from io import BytesIO
from mimetypes import guess_type
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django_htmx.http import HttpResponseClientRefresh

from billing.admin.downloads import streamed_download
from billing.parsing.tables import marked
from simulator.customers import jobs, scrubbing
from simulator.customers.spreadsheets import Cell, write_table
from simulator.jobs import Lane, attempts, files, leases
from simulator.models import Job
from simulator.views.desk.access import GET, POST, desk_view
from simulator.views.fragments import is_fragment

_MOST_ROWS_AT_ONCE = 500


def _own_job(request: HttpRequest, pk: int) -> Job:
    """A permission that was taken away since the job began closes it too."""
    job = get_object_or_404(Job, pk=pk, owner=request.user.pk)
    if (kind := attempts.known_kind_of(job)) is None:
        raise Http404
    if not request.user.has_perms(f"simulator.{p}" for p in kind.permissions):
        raise PermissionDenied
    return job


def latest_files(request: HttpRequest) -> list[Job]:
    return list(Job.objects.filter(owner=request.user.pk, lane=Lane.FILES)[:5])


@desk_view(GET + POST)
def show(request: HttpRequest, pk: int) -> HttpResponse:
    job = _own_job(request, pk)
    if request.method == "POST":
        if request.POST.get("step") == "import" and job.kind == jobs.preview.name:
            job = jobs.confirm(job)
        elif request.POST.get("step") == "retry":
            attempts.retry(job)
        return redirect("desk:job", job.pk)
    if is_fragment(request):
        return progress(request, job)
    is_done, report = job.status == Job.Status.DONE, jobs.report_of(job)
    is_export = "name" in job.arguments
    has_file = bool(files.size(job, jobs.DOWNLOAD if is_export else jobs.UPLOAD))
    is_preview = job.kind == jobs.preview.name
    context = report | {
        "job": job,
        "most": jobs.MOST_SHOWN,
        "partly_saved": jobs.saved_so_far(job),
        "confirmed_as": job.result.get("import"),
        "can_import": is_done and is_preview and has_file,
        "can_download": is_done and is_export and has_file,
        "can_retry": job.status == Job.Status.FAILED and (is_export or has_file),
        "is_gone": is_done and (not has_file if is_export else is_preview and not report),
    }
    return render(request, "desk/job.html", context)


def progress(request: HttpRequest, job: Job | None) -> HttpResponse:
    """Answer a page that is watching a job. Once it has ended, the page shows the result."""
    if job is None or not job.is_unfinished:
        return HttpResponseClientRefresh()
    return render(request, "desk/job.html#progress", {"job": job, "watch": request.path})


def stamp(mail: Job | None) -> str:
    """Return a value that changes whenever what a page says about a mail does."""
    if mail is None or not mail.is_unfinished:
        return "ended"
    return f"{mail.pk}-{mail.attempt}-{mail.status}-{leases.living().exists():d}"


def if_changed(request: HttpRequest, template: str, context: dict[str, Any]) -> HttpResponse:
    """A screen reader would read the same words out again each time that they were redrawn."""
    if request.GET.get("seen") == context["mail_stamp"]:
        return HttpResponse(status=204)
    return render(request, template, context)


@desk_view(GET)
def download(request: HttpRequest, pk: int) -> HttpResponseBase:
    job = _own_job(request, pk)
    size = files.size(job, jobs.DOWNLOAD)
    if job.status != Job.Status.DONE or not size:
        return redirect("desk:job", pk)
    name = job.arguments["name"]
    content_type = guess_type(name)[0] or "application/octet-stream"
    response = streamed_download(name, files.read(job, jobs.DOWNLOAD), content_type)
    # With the length, a browser can tell that an erasure has cut the download short.
    response["Content-Length"] = size
    return response


def is_from_a_browser(request: HttpRequest) -> bool:
    """A program expects its answer in the request, however long that takes, and no job's page."""
    headers = request.headers
    opens_a_page = "Upgrade-Insecure-Requests" in headers  # Unlike Sec-Fetch, it needs no TLS.
    opens_a_page |= headers.get("Sec-Fetch-Mode") == "navigate"
    return opens_a_page or "HX-Current-URL" in headers


def is_for_a_job(request: HttpRequest, rows: int) -> bool:
    return rows > _MOST_ROWS_AT_ONCE and is_from_a_browser(request)


def table_at_once(
    rows: Iterable[list[Cell]], name: str, mark: Callable[[str], str] = marked
) -> FileResponse:
    file = BytesIO()
    write_table(rows, name.rpartition(".")[2], file, mark)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=name)


@desk_view(GET)
def notices(request: HttpRequest) -> HttpResponse:
    return render(request, "desk/job_notices.html")


def say_erased(request: HttpRequest, words: str) -> None:
    """Only the commit shows whether the files are clean too. If not, the page's notice speaks."""

    def take_back() -> None:
        if scrubbing.is_pending():
            for other in [each for each in messages.get_messages(request) if each.message != words]:
                messages.add_message(request, other.level, other.message)

    messages.success(request, words)
    transaction.on_commit(take_back)
