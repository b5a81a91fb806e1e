"""The convergence studies of a config, with a job for each shape."""

from collections.abc import Mapping
from itertools import product
from typing import Any

from eitshape.common.errors import InputError, located
from eitshape.common.limits import check_currents
from eitshape.geometry.currents import TRIGONOMETRIC
from eitshape.geometry.medium import Medium
from eitshape.inverse.alpha import check_rule_applies
from eitshape.inverse.paper import check_medium_size
from eitshape.io.values import argument
from eitshape.shapes.scores import true_shapes
from eitshape.solving.method import MATRIX
from eitshape_workflow.estimates.sizes import (
    FEW_CURRENTS,
    MANY_CURRENTS,
    WORKING_H,
    reference_size,
    study_sizes,
)
from eitshape_workflow.planning.catalogue import Catalogue
from eitshape_workflow.planning.measurements import PLAIN
from eitshape_workflow.planning.names import slug
from eitshape_workflow.rows import CONTINUUM

_STUDIES: dict[int, dict[str, list[Any]]] = {
    2: {"h": [0.2, 0.1, 0.05, 0.025], "m": [8, 16, 32, 64], "noise": [1e-2, 1e-3, 1e-4]},
    3: {"h": [0.3, 0.15, 0.1, 0.07], "m": [15, 35, 80, 168], "noise": [1e-2, 1e-3, 1e-4]},
}
_USUAL_CASE = {"alpha": "paper", "penalty": "l2", "method": "direct", "noise_model": "gaussian"}
_DEGREES = {2: [0, 1, 2], 3: [0, 1]}


# Where the errors are taken against a much finer mesh, which must itself be affordable.
_NUMERICAL_STUDIES: dict[int, dict[str, list[Any]]] = {
    2: {"h": [0.2, 0.1, 0.05], "m": [4, 8, 12, 16], "noise": [1e-2, 1e-3, 1e-4]},
    3: {"h": [0.45, 0.3, 0.22], "m": [8, 15, 35], "noise": [1e-2, 1e-3, 1e-4]},
}


def convergence_jobs(settings: Mapping[str, Any] | None, catalogue: Catalogue) -> dict[str, dict[str, Any]]:
    if settings is None:
        return {}
    jobs = {}
    with located("convergence"):
        members, dimension = catalogue.shapes.resolve(settings["shapes"])
        for member in (member for member in members if member.recorded is not None):
            raise InputError(f"shapes: {member.shape} brings its own data, and a study simulates them")
        currents = catalogue.currents.labels_of(settings)
        domains = catalogue.domains.resolve(settings.get("domain"), dimension)
        functions = catalogue.functions
        axes = {key: functions.labels(settings.get(key, [usual])) for key, usual in _USUAL_CASE.items()}
        with located("metrics"):
            norms = functions.for_metrics(settings.get("metrics", []), ready=()).get("metrics", [])
        shared = {key: settings[key] for key in ("seeds", "expected") if key in settings} | {"norms": norms}
        # One reference serves all curves of a study, so one that needs a mesh gives a mesh to all.
        plain_rules = all(
            rule == "paper" or dimension == 2 and functions.is_users(rule) for rule in axes["alpha"]
        )
        plain = plain_rules and not norms and (axes["penalty"], axes["method"]) == (["l2"], ["direct"])
        for member, domain, label, *values in product(members, domains, currents, *axes.values()):
            name, medium = member.name, catalogue.domains.media[domain]
            with located("shapes"):
                phantom = catalogue.shapes.phantom_of(member, medium.domain)
                placed = argument(name, phantom, medium.place)
            if phantom.is_complex:
                raise InputError(f"shapes: {name} is complex, and the estimates are for a real κ")
            if not true_shapes(placed):
                raise InputError(f"shapes: {name} does not differ from the background, so it has no error")
            case = dict(zip(("alpha_setting", "penalty", "method", "noise_model"), values))
            is_trigonometric = label == TRIGONOMETRIC
            # A mesh-free study with the trigonometric currents would have another reference than the others.
            mesh_free = plain and medium.is_unit and phantom.field is None and currents == [TRIGONOMETRIC]
            lists = _checked_lists(settings, medium, case["penalty"], mesh_free, is_trigonometric)
            if not is_trigonometric:
                _check_currents(catalogue, domain, label, case, lists)
            if "currents" in settings:
                case["currents"] = label
            shape = catalogue.shapes.for_task(member.shape)
            task = shape | shared | {"shape": name, "dimension": dimension, "lists": lists}
            task["parameters"] = member.parameters
            task |= {"case": {"domain": domain} | case, "mesh_free": mesh_free}
            own = catalogue.currents.for_task(label)
            called = [*values, *norms, *filter(None, [own.get("current_function")])]
            task |= catalogue.domains.for_task(domain) | own | functions.for_task(called)
            jobs[slug(name, str(shape), domain, *values, *([] if is_trigonometric else [label]))] = task
    return jobs


def _check_currents(
    catalogue: Catalogue, domain: str, label: str, case: Mapping[str, Any], lists: Mapping[str, Any]
) -> None:
    """Makes the currents for each m of a study, and refuses a rule or a method that cannot take them."""
    functions, medium = catalogue.functions, catalogue.domains.media[domain]
    dimension = medium.domain.dimension
    fixed = {"h": FEW_CURRENTS[dimension], "noise": MANY_CURRENTS[dimension]}
    measurement = PLAIN | {"protocol": CONTINUUM, "domain": domain, "currents": label}
    for m in lists.get("m", []):
        catalogue.measurements.check(measurement | {"m": m}, dimension)
    for study in (study for study in fixed if study in lists):
        with located(f"the study of `{study}` always has m = {fixed[study]}"):
            catalogue.measurements.check(measurement | {"m": fixed[study]}, dimension)
    if not functions.is_users(case["alpha_setting"]):
        check_rule_applies(case["alpha_setting"], label)
    if method := functions.our_method(case["method"]):
        method.check_applies(MATRIX, medium, label)


def _checked_lists(
    settings: Mapping[str, Any], medium: Medium, penalty: str, mesh_free: bool, is_trigonometric: bool
) -> dict[str, Any]:
    dimension = medium.domain.dimension
    usual = (_STUDIES if mesh_free else _NUMERICAL_STUDIES)[dimension]
    lists = {name: settings[name] for name in usual if name in settings} or usual
    lists = lists | {"degree": settings.get("degree", _DEGREES[dimension][: None if mesh_free else 2])}
    if "h" in lists:
        with located("h"):
            lists["h"] = study_sizes(medium.domain, lists["h"])
    with located("m"):
        for m in lists.get("m", []):
            check_currents(m, dimension, medium.takes_odd_m or not is_trigonometric)
            if not mesh_free:
                check_medium_size(m, WORKING_H[dimension], 0, "l2", medium, is_trigonometric)
    for h, degree in product(lists.get("h", []), lists["degree"]):
        finest = h if mesh_free else reference_size(medium.domain, h)
        check_medium_size(FEW_CURRENTS[dimension], finest, degree, penalty, medium, is_trigonometric)
    return lists
