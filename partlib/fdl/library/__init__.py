"""The shipped FDL classes. ``PUBLIC`` has those that users may name, which must keep working."""

PUBLIC = {
    f"partlib/{file}.fdl": tuple(classes.split())
    for file, classes in {
        "bearings": "bearing_life ball_bearing_support",
        "belts": "open_belt v_belt_capacity v_belt_drive",
        "bolts": "tension_bolt",
        "components": "power_supply dc_motor ball_screw vector point dot_product cross_product "
        "vector_norm frame bending_joint twisting_joint beam",
        "geometry": "subassembly own_part box cylinder prism revolution extrusion cad_file "
        "hole tapped_hole thread seat bore keyway",
        "shafting": "uniform_span_shaft uniform_overhung_shaft stepped_span_shaft "
        "stepped_overhung_shaft",
        "shafts": "rotation round_shaft key_strength keyed_joint",
        "turning": "shaft_element stepped_shaft",
        "vessels": "shell_wall head_wall pressure_vessel",
    }.items()
}


def use_hint(class_name: str) -> str | None:
    """Return how to bring in a shipped class, if there is one of this name."""
    file = next((file for file, classes in PUBLIC.items() if class_name in classes), None)
    return file and f'Add use "{file}". at the top.'
