"""Every file that we write states its format's number. A newer one than we know is refused."""

from ...models.core.errors import InputError, as_typed


def check_format(found: object, newest: int) -> None:
    if not isinstance(found, int) or isinstance(found, bool) or found < 1:
        raise InputError(f"format must be a whole number such as {newest}, not {as_typed(found)}")
    if found > newest:
        raise InputError(f"format {found} is newer than this version reads ({newest}); update Swarmscope")
