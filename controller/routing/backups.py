"""Give protected flows their backups, once every primary is in place."""

from controller.routing.allocation import Allocation
from controller.routing.keeping import Inspector, conditions, may_improve, protection_of
from controller.routing.limits import LEVELS
from controller.routing.plan import Placement, Plan, Way
from controller.routing.questions import best_backup
from controller.routing.reasons import why_less_protected


def add_backups(allocation: Allocation, plan: Plan) -> None:
    """A backup from the allocation's start stays, unless better protection is asked for and can be had."""
    model = allocation.model
    protected = [number for number in model.wishes.special if model.flows[number].protect]
    if not protected:
        return
    inspector = Inspector(model)
    for number in protected:
        flow = model.flows[number]
        placement, old = plan[flow.id], allocation.start.get(flow.id)
        way = placement.way
        if way is None and (pin := model.wishes.pins.get(number)):
            way = _beside(allocation, number, Placement(flow.source, flow.destination, pin))
        if way is None:
            continue
        placement = inspector.placed(flow, way, [old.backup] if old and old.backup else [])
        if may_improve(model, number, placement):
            if backup := _beside(allocation, number, placement):
                placement = placement._replace(backup=backup, protection=protection_of(way, backup))
            if LEVELS[placement.protection] < LEVELS[flow.protect]:
                placement = placement._replace(reason=why_less_protected(allocation, number, placement))
            way.settled = conditions(model, number, placement)
        elif old and LEVELS[placement.protection] < LEVELS[flow.protect]:
            placement = placement._replace(reason=old.reason)
        plan[flow.id] = old if old and old == placement and old.way is way else placement


def _beside(allocation: Allocation, number: int, placement: Placement) -> Way | None:
    """A backup that protects better than the placement's own."""
    topology = allocation.model.topology
    question = number, placement.ways()[0].channels(topology), LEVELS[placement.protection]
    _, path = best_backup(allocation, *question)
    if not len(path) and allocation.model.held != allocation.model.flapping:
        _, path = best_backup(Allocation(allocation.model.for_backups, {}, allocation.room), *question)
    return Way.along(topology, topology.node_index[placement.source], path) if len(path) else None
