# The three worked examples of Hecht and Wallace's "Error Classification and Analysis for High
# Integrity Software". The counts and times are theirs, and the rest of each row is made up.
#
#   orcas run --once && orcas records && orcas pool compare x y

projects:
  # Two of four channels down put the system out of service: 1.04e-3 a year at the mean repair time,
  # and 1.85e-3 at the longest.
  - name: safety-system
    failures: channel-failures.csv
    settings:
      records:
        environment: { service: energy, channels: 4 }
        # The paper's twelve months have 30 days each.
        operation: { from: 2024-03-01, to: 2025-02-28, hours: 8640 }

  # 5 faults in a thousand lines against y's 2.5, which is within the noise. Its failures come
  # 120 hours apart, give or take 90.
  - name: x
    issues: x-defects.csv
    failures: x-failures.csv
    settings:
      records:
        environment: { language: structured }
        component_lines: { x1: 1000, x2: 1000, x3: 1000, x4: 1000, x5: 1000, x6: 1000, x7: 1000 }
        operation: { from: 2025-01-01, to: 2025-01-26T00:00:00Z }

  - name: y
    issues: y-defects.csv
    settings:
      records:
        environment: { language: object_oriented }
        component_lines: { y1: 1000, y2: 1000, y3: 1000, y4: 1000, y5: 1000, y6: 1000, y7: 1000, y8: 1000 }
