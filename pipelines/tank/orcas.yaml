# `orcas risk model.yaml` solves the model alone, and this runs the tank forward:
#   orcas risk model.yaml --simulate tank --from level=low,sensor=stuck_low,controller=ok

projects:
  - name: tank
    tests: [results]
    settings:
      risk:
        models: [model.yaml]
