"""A stored network with the routes in force, as a file."""

from controller.formats.writers import Writer
from controller.service import routes
from controller.service.runtime import Runtime
from controller.store.errors import UnavailableError
from controller.store.routes import read_table


async def export(runtime: Runtime, network: str, writer: Writer) -> bytes:
    key, revision = await runtime.storage.read(network, lambda document: (document.key, document.revision))
    covered = await routes.table_covering(runtime, key, revision)
    whole, table = await runtime.storage.read(key, lambda document: (document.whole(), read_table(document)))
    whole = {"nodes": [], "links": []} | whole
    if covered is None or table is None:
        raise UnavailableError("the routes are still being computed")
    return await runtime.storage.run(lambda: writer.write(whole, table))
