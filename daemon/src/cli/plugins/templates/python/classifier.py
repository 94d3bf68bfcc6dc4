"""A defect classifier for orcas."""

from __future__ import annotations

from orcas_stage import Json, added_lines, mentions, serve_classifier


def classify(change: Json) -> Json | None:
    """`change["commit"]` has the message and patches, and `change["issues"]` the linked issues.

    None leaves the commit to the next classifier.
    """
    if mentions(change, "chore(release)"):
        return {"is_fix": False, "reasons": ["a release"]}
    locks = any("mutex_lock(" in line for line in added_lines(change))
    if locks and mentions(change, "race "):
        return {"is_fix": True, "class": "timing", "reasons": ["adds a lock against a race"]}
    return None


if __name__ == "__main__":
    # Each label records this name and version.
    serve_classifier("<name>", "0.1.0", classify)
