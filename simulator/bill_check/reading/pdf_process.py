"""A program that takes a PDF on its standard input, and prints its text as JSON.

It runs apart from the server, since nothing else bounds a parser's time and memory. It imports
nothing of the project's, so that it starts quickly.
"""

import io
import json
import resource
import sys
import time
from contextlib import suppress

from pypdf import PdfReader, apply_configuration
from pypdf.errors import FileNotDecryptedError, LimitReachedError


def _texts(data: bytes, *, pages: int, characters: int, seconds: int) -> list[str] | str:
    """Return the text as it lies on the page and as it was written, or the name of a problem."""
    reader = PdfReader(io.BytesIO(data))  # It tries the empty password by itself.
    if len(reader.pages) > pages:
        return "pages"
    written = ""
    for page in reader.pages:
        written += page.extract_text() + "\n"
        if len(written) > characters:
            return "characters"
    laid_out = ""
    if time.process_time() > seconds / 2:  # One order is better than none.
        return [laid_out, written]
    with suppress(Exception):  # This mode fails on some pages that the plain one reads.
        texts = [page.extract_text(extraction_mode="layout") for page in reader.pages]
        laid_out = "\n".join(" ".join(line.split()) for line in "\n".join(texts).splitlines())
    return [laid_out if len(laid_out) <= characters else "", written]


def _main(pages: int, characters: int, stream_bytes: int, memory_bytes: int, seconds: int) -> None:
    limits = {
        resource.RLIMIT_CORE: 0,
        resource.RLIMIT_AS: memory_bytes,
        resource.RLIMIT_CPU: seconds,
    }
    for kind, limit in limits.items():
        with suppress(ValueError, OSError):  # macOS does not limit memory.
            resource.setrlimit(kind, (limit, limit))
    try:
        with apply_configuration(
            zlib_maximum_output_length=stream_bytes,
            lzw_maximum_output_length=stream_bytes,
            run_length_maximum_output_length=stream_bytes,
            array_based_stream_maximum_output_length=stream_bytes,
            jbig2dec_binary=None,
        ):
            answer = _texts(
                sys.stdin.buffer.read(), pages=pages, characters=characters, seconds=seconds
            )
    except FileNotDecryptedError:
        answer = "password"
    except (LimitReachedError, MemoryError):
        answer = "heavy"
    except Exception:  # A damaged file can make the parser raise anything.
        answer = "damaged"
    json.dump(answer, sys.stdout)


if __name__ == "__main__":
    _main(*map(int, sys.argv[1:]))
