"""Waiting for a condition, never for a time."""

import asyncio
import time
from collections.abc import Callable

LIMIT_S = 60


async def until_equal(look: Callable[[], object], wanted: object) -> None:
    deadline = time.monotonic() + LIMIT_S
    while (seen := look()) != wanted:
        assert time.monotonic() < deadline, f"saw {seen!r}, wanted {wanted!r}"
        await asyncio.sleep(0.05)


async def until(condition: Callable[[], object]) -> None:
    await until_equal(lambda: bool(condition()), True)
