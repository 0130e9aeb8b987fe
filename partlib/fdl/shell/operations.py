"""The messages that every class and instance answers, and those of ``#fdl``."""

from __future__ import annotations

from typing import Any

from partlib.errors import PartlibError
from partlib.expr.tree import Apply, Constant, Expr, Kind, Name
from partlib.fdl.engine.logic.terms import Var
from partlib.fdl.engine.network import Cell, Instance
from partlib.fdl.engine.slots import find_slot, split_path
from partlib.fdl.shell import adopting, views
from partlib.fdl.shell.dispatch import operation
from partlib.fdl.shell.message import Message
from partlib.fdl.syntax.printer import value_text
from partlib.fdl.syntax.tree import RELEASED

NIL = "nil"


@operation(":create(#class, Instance)")
def create(message: Message) -> bool:
    """Make an instance of a class."""
    if (name := message.class_name(0)) is None:
        raise message.fault(0, "a class", "Write a class with #, as :create(#gear, G).")
    return message.answer(1, message.session.create(name))


@operation(":set(Instance, Slot, Value)")
def set_(message: Message) -> None:
    """Enter a value. [Value] pins it, (Value) releases it, and nil takes it back."""
    _enter(message, backward=False)


@operation(":set(Instance, [Slot = Value])")
def set_together(message: Message) -> None:
    """Enter several values in one step."""
    design, instance = message.design()
    listed, values = message.args[1], {}
    for item in listed.args if isinstance(listed, Apply) and listed.op == "list" else [listed]:
        match item:
            case Apply("=", (Name() as slot, term)):
                values[instance.path_to(slot.text)] = _entry(message, slot.text, slot, term)
            case _:
                hint = "Write :set(Instance, Slot, Value), or :set(Instance, [a = 1, b = 2])."
                raise message.fault(1, "a list of slots with their values", hint)
    design.set({path: value for path, (value, _) in values.items()}, backward=False)
    if pinned := {path: value for path, (value, pin) in values.items() if pin}:
        design.set(pinned, pin=True)


@operation(":require(Instance, Slot, Value)")
def require(message: Message) -> None:
    """Demand a value of a computed slot, and solve for the inputs that are still free."""
    _enter(message, backward=True)


def _enter(message: Message, backward: bool) -> None:
    (design, instance), name = message.design(), message.name(1)
    value, pin = _entry(message, name, *message.args[1:])
    design.set(instance.path_to(name), value, pin=pin, backward=backward)


def _entry(message: Message, name: str, slot: Expr, term: Expr) -> tuple[Any, bool | None]:
    """Return the value that a term gives a slot, and whether it pins or releases it."""
    design, instance = message.design()
    with design._state.step(keep=False):
        held = find_slot(design._state, instance, split_path(name), slot.place)
    kind, pin = held.kind if isinstance(held, Cell) else Kind.STRING, None
    match term:
        case Apply(op, (inner,)) if op == RELEASED:
            term, pin = inner, False
        case Apply("list", (inner,)):
            if kind is not Kind.LIST or (isinstance(inner, Apply) and inner.op == "list"):
                term, pin = inner, True
    typed = term.source if isinstance(term, Constant) and kind is Kind.STRING else None
    if kind is Kind.STRING and isinstance(term, Name) and message.frame.owner is None:
        # In a command, the M8 of :set(J, size, M8) is no variable unless a goal has bound it.
        typed = term.text if type(message.worked_out(term)) is Var else None
    value = typed or message.value(term)
    return None if value == NIL and not isinstance(term, Constant) else value, pin


@operation(":get(Instance, Slot, Value)")
def get(message: Message) -> bool:
    """Read a slot: its value, its part, or nil."""
    term = message.sender.read(message.instance(0), message.name(1))
    return message.answer(2, NIL if term is None else term)


@operation(":show(Object)")
def show(message: Message) -> None:
    """Print a class as it is written, or an instance's slots."""
    _show(message, full=False)


@operation(":display(Object)")
def display(message: Message) -> None:
    """Open an instance's sheet in a browser. Away from a terminal, do as :show does."""
    session = message.session
    if message.class_name(0) or not session.display:
        _show(message, full=False)
    else:
        instance = message.instance(0)
        session.say(session.display(session.objects.design_of(instance), instance.path))


@operation(":show_all(Object)")
def show_all(message: Message) -> None:
    """Print a class with what it inherits, or an instance with its constraints."""
    _show(message, full=True)


def _show(message: Message, full: bool) -> None:
    session = message.session
    if (name := message.class_name(0)) and (makers := session.knowing(name)):
        session.say(views.made_class_text(makers[0]._library, name, full))
    elif name:
        session.say(session.require_model().show(name, inherited=full))
    else:
        session.say(views.instance_text(session.objects, message.instance(0), full))


@operation(":show_structure(Instance)")
def show_structure(message: Message) -> None:
    """Print an instance and all its parts, with their constraints."""
    found: dict[Instance, None] = {}
    stack = [message.instance(0)]
    while stack:
        if (instance := stack.pop()) not in found:
            found[instance] = None
            stack += [held for held in instance.slots.values() if isinstance(held, Instance)][::-1]
    texts = (views.instance_text(message.session.objects, each, True) for each in found)
    message.session.say("\n".join(texts))


@operation(":why(Instance, Slot)")
def why(message: Message) -> None:
    """Print how a slot came by its value, down to inputs and catalog rows."""
    design, instance = message.design()
    message.session.say(str(design.why(instance.path_to(message.name(1)))))


@operation(":pending(Instance)")
def pending(message: Message) -> None:
    """List the constraints that lack values, and any that the defaults violate."""
    design, instance = message.design()
    inside = f"{instance.path}!" if instance.path else ""
    lines = [f"pending: {o}" for o in design.pending if f"{o.owner}!".startswith(inside)]
    lines += [f"violated: {error}" for error in design.violations]
    message.session.say("\n".join(lines) or "Nothing is pending.")


@operation(":candidates(Instance)")
def candidates(message: Message) -> bool:
    """List the rows of an instance's database that fit what is known."""
    design, instance = message.design()
    numbers = range(1, max(len(instance.databases), 1) + 1)
    lists = [design.candidates(instance.path, number) for number in numbers]
    message.session.say("\n".join(map(views.candidates_text, lists)))
    return all(lists)


@operation(":config(Instance, Name)", ":config(Instance, Name, N)")
def config(message: Message) -> bool:
    """Generate and test, and keep the first combination that passes, or the Nth."""
    design, instance = message.design()
    number = message.whole(2) if message.args[2:] else 1
    values = design.config(message.name(1), instance.path, number=number)
    if values:
        message.session.say(views.table([values]))
    return values is not None


@operation(":configurations(Instance, Name)")
def configurations(message: Message) -> bool:
    """List every combination of a config that passes."""
    design, instance = message.design()
    found = design.configurations(message.name(1), instance.path)
    message.session.say(views.numbered(found, "combination"))
    return bool(found)


@operation(":solve(Instance)")
def solve(message: Message) -> bool:
    """Search as partlib solve does, and enter the choices of the best design."""
    design, instance = message.design()
    if instance.path:
        raise message.fault(0, "a whole design", "Send :solve to the instance that was created.")
    result = adopting.search(design)
    for text in result.explain():
        message.session.say(text)
    if not result:
        return False
    chosen = adopting.adopt(design, result)
    lines = [f"{path} = {value_text(value)}" for path, value in chosen.items()]
    kept = "Nothing is left to choose. To choose anew, set a choice to nil, or :undo the :solve."
    message.session.say("\n".join([*(lines or [kept]), *result.remarks]))
    return True


@operation(":undo(#fdl)", ":undo(#fdl, N)", alone=True)
def undo(message: Message) -> None:
    """Take back the last command that changed something, or the last N."""
    _require_fdl(message)
    message.session.undo(message.whole(1) if message.args[1:] else 1)


@operation(":redo(#fdl)", ":redo(#fdl, N)", alone=True)
def redo(message: Message) -> None:
    """Do again the last command that was undone, or the last N."""
    _require_fdl(message)
    message.session.redo(message.whole(1) if message.args[1:] else 1)


@operation(":initialize(#fdl)", alone=True)
def initialize(message: Message) -> None:
    """Take back every input of every instance."""
    _require_fdl(message)
    for design in message.session.objects.designs:
        message.designs[design] = len(design._history)
        design.initialize()


@operation(":history(#fdl)")
def history(message: Message) -> None:
    """List the commands that changed something."""
    _require_fdl(message)
    lines = [f"{number}  {text}" for number, text in enumerate(message.session.history, 1)]
    message.session.say("\n".join(lines) or "Nothing has been changed.")


@operation(":show_class_names(#fdl)")
def show_class_names(message: Message) -> None:
    """List the classes that are loaded."""
    _require_fdl(message)
    model = message.session.model
    names = [*model.classes, *message.session.made_classes()] if model else []
    message.session.say("\n".join(names) or "No class is loaded.")


def _require_fdl(message: Message) -> None:
    if message.class_name(0) != "fdl":
        op = message.goal.op
        raise PartlibError(f"{op} is sent to #fdl", hint=f"Write {op}(#fdl).")
