# `orcas risk model.yaml` solves the model alone. Once the software has tests, add them to an event's
# evidence and start `orcas run` in this folder: the surrogate data is then their prior.

projects:
  - name: launch-vehicle
    tests: [results]
    settings:
      risk:
        models: [model.yaml]
