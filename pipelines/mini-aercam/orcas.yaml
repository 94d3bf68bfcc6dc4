# Put test reports in results/, then start `orcas run` in this folder. Each distinct test with
# "leak" in its name updates the risk, and `orcas status` says how many more are needed.

projects:
  - name: mini-aercam
    tests: [results]
    settings:
      risk:
        models: [model.yaml]
