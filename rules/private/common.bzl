"""What the macros share."""

visibility("private")

_INHERITED = ["compatible_with", "exec_compatible_with", "restricted_to", "target_compatible_with", "testonly"]

def helper_attributes(kwargs):
    """Returns the attributes of a target that serves a macro's main one, and is built only through it.

    Args:
      kwargs: the main target's attributes.
    """
    inherited = {key: kwargs[key] for key in _INHERITED if key in kwargs}
    tags = [tag for tag in kwargs.get("tags") or [] if tag != "manual"]
    return inherited | {"tags": tags + ["manual"], "visibility": ["//visibility:private"]}
