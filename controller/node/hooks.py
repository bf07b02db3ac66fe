"""The operator's own program."""

import asyncio
import os
import signal
from collections.abc import Sequence
from contextlib import suppress


async def run_hook(argv: Sequence[str], data: bytes, timeout_s: float) -> None:
    """Raises OSError unless the program exits with 0 in time."""
    process = await asyncio.create_subprocess_exec(*argv, stdin=asyncio.subprocess.PIPE, start_new_session=True)
    try:
        async with asyncio.timeout(timeout_s):
            await process.communicate(data)
    except TimeoutError:
        raise OSError(f"{argv[0]} did not finish within {timeout_s:g} s") from None
    finally:
        if process.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)  # its children too, or they could apply an old state later
            await process.wait()
    if process.returncode:
        raise OSError(f"{argv[0]} exited with {process.returncode}")
