"""The public interface as plain data: names with signatures, commands with flags, and keys with defaults."""

import inspect
from dataclasses import fields, is_dataclass

import typer

import simulator
import simulator.gym
import simulator.models
from simulator.cli.commands import app
from simulator.scenario.kinds import KINDS
from simulator.scenario.schema import Precision


def spelled(default):
    return default.__name__ if inspect.isfunction(default) else repr(default)


def parameters(function):
    """Each parameter's name, kind and default. Those that start with an underscore are not public."""
    return [
        [name, parameter.kind.name, None if parameter.default is parameter.empty else spelled(parameter.default)]
        for name, parameter in inspect.signature(function).parameters.items()
        if not name.startswith("_")
    ]


def members(kind):
    """The public methods that femtosim gives a class, with their parameters, and its attributes, with None."""
    names = {name for base in kind.__mro__ if base.__module__.startswith("simulator") for name in vars(base)}
    names |= {field.name for field in fields(kind)} if is_dataclass(kind) else set()
    found = {name: getattr(kind, name, None) for name in sorted(names) if not name.startswith("_")}
    return {
        name: parameters(member) if inspect.isfunction(member) or inspect.ismethod(member) else None
        for name, member in found.items()
    }


def names():
    exported = {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in (simulator, simulator.gym, simulator.report, simulator.theory)
        for name in module.__all__
    }
    exported["simulator.models.Popularity"] = simulator.models.Popularity
    found = {}
    for name, value in exported.items():
        is_error = inspect.isclass(value) and issubclass(value, Exception)
        found[name] = parameters(value) if callable(value) and not is_error else None
        if is_error:
            found |= {f"{name} is a {base.__name__}": None for base in value.__mro__[1:-1]}
        elif inspect.isclass(value):
            found |= {f"{name}.{member}": signature for member, signature in members(value).items()}

    # Objects that users are handed, and never make.
    finished = []
    scenario = {
        "epochs": 1,
        "clients": {"count": 8, "initial_files": 50},
        "femtocaches": {"count": 0},
        "d2d": {"range": 400},
        "measures": [{"name": lambda epoch: finished.append(epoch), "label": "kept"}],
    }
    recording = simulator.run(scenario).recording()
    epoch = recording.epoch(0)
    for title, value in (("recording", recording), ("recorded epoch", epoch), ("episode", simulator.start(scenario))):
        attributes = dict.fromkeys(name for name in vars(value) if not name.startswith("_"))
        found |= {f"{title}.{name}": signature for name, signature in (attributes | members(type(value))).items()}
    tuples = {
        "transmission": simulator.solve(epoch.instance).transmissions[0],
        "packet": finished[0].transmissions[0],
        "served": finished[0].served[0],
        "links": epoch.instance.links,
        "helper transmission": simulator.solve(epoch.instance).helper_transmissions[0],
        "helper packet": finished[0].helper_transmissions[0],
        "helper links": epoch.instance.helper_links,
    }
    found |= {f"{title}.{name}": None for title, value in tuples.items() for name in value._fields}
    found |= {f"{title} unpacks to {', '.join(value._fields)}": None for title, value in tuples.items()}
    return found


def commands():
    """Each command's arguments by position, and its flags, with their defaults."""
    found = {}
    for name, command in typer.main.get_group(app).commands.items():
        arguments = [parameter for parameter in command.params if not parameter.opts[0].startswith("-")]
        found[name] = f"{sum(argument.required for argument in arguments)} required arguments"
        for parameter in command.params:
            words = [f"argument {arguments.index(parameter)}"] if parameter in arguments else parameter.opts
            found |= {f"{name} {word}": str(parameter.default) for word in words}
    return found


def keys():
    """Each key of a scenario, and each option of a scheduler or model, with its default."""

    def dotted(section, prefix=""):
        for key, value in section.items():
            yield from dotted(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, str(value))]

    found = dict(dotted(simulator.load_scenario({}).settings.model_dump(mode="json")))
    found |= dict(dotted(Precision().model_dump(mode="json"), "precision."))
    found |= dict(dotted(simulator.load_scenario({"radio": True}).settings.radio.model_dump(mode="json"), "radio."))
    found |= dict(dotted(simulator.load_scenario({"d2d": True}).settings.d2d.model_dump(mode="json"), "d2d."))
    for kind in KINDS:
        for name, function in kind.registry.items():
            title = f"{kind.registry.kind} {name}"
            found[title] = ", ".join(kind.registry.arguments)
            found |= {f"{title}: {key}": option.describe(key) for key, option in kind.options(function).items()}
    return found


def describe():
    return {"names": names(), "commands": commands(), "keys": keys()}
