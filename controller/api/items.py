"""Nodes, links and flows, which all have the same five routes."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from api_schemas.fields import Json
from api_schemas.references import SECTIONS
from api_schemas.rest import Page
from controller.api.exchange import Body, Running, Writing, answer, written
from controller.api.openapi import write_route
from controller.api.paths import NETWORK, PathId
from controller.service import edits, networks, removal
from controller.service.mirror import ITEM_MODELS

Limit = Annotated[int, Query(ge=1, le=10_000)]
Cursor = Annotated[int, Query(ge=0, lt=2**53, description="The `next` of the page before.")]
Cascade = Annotated[bool, Query(description="Also delete what cannot exist without the item.")]


def router_for(section: str) -> APIRouter:
    router = APIRouter(prefix=f"{NETWORK}/{section}", tags=[section])
    model: Any = ITEM_MODELS[section]
    kind = SECTIONS[section]

    @router.get("", name=f"list_{section}", response_model=Page[model])
    async def list_items(runtime: Running, network: PathId, limit: Limit = 1000, cursor: Cursor = 0) -> Response:
        return await runtime.storage.read(network, lambda document: answer(document.page(section, cursor, limit)))

    @router.get("/{id}", name=f"get_{kind}", response_model=model)
    async def get_item(runtime: Running, network: PathId, id: PathId) -> Response:
        return await runtime.storage.read(network, lambda document: answer(document.item(section, id)))

    @router.put("/{id}", name=f"put_{kind}", **write_route(model))
    async def put_item(runtime: Running, write: Writing, id: PathId, body: Body) -> Response:
        """Create or replace. The body may leave out the id."""
        return written(write, await networks.apply(runtime, write, edits.put_item, section, id, body))

    @router.patch("/{id}", name=f"patch_{kind}", **write_route(Json, {"labels": {"owner": "operations"}}))
    async def patch_item(runtime: Running, write: Writing, id: PathId, body: Body) -> Response:
        """A JSON merge patch: null removes a field."""
        return written(write, await networks.apply(runtime, write, edits.patch_item, section, id, body))

    @router.delete("/{id}", name=f"delete_{kind}", **write_route())
    async def delete_item(runtime: Running, write: Writing, id: PathId, cascade: Cascade = False) -> Response:
        """An item in use is refused with 409, which names its users."""
        return written(write, await networks.apply(runtime, write, removal.delete_item, section, id, cascade))

    return router
