# Flight software that has no tests yet, quantified from other launch vehicles, as in section
# 5.2.2.1 of NASA's CSRM guide. Software failed in 3 of 313 flights, and the 12 anomalies on record
# share that among three failure modes.

gates:
  software_fails:
    label: The flight software fails during a launch
    or: [closed_loop_control, redundancy_management, event_management]

events:
  closed_loop_control:
    software: true
    evidence:
      - surrogate: &flights { failures: 3, demands: 313 }
      - share: 8/12
  redundancy_management:
    software: true
    evidence:
      - surrogate: *flights
      - share: 3/12
  event_management:
    software: true
    evidence:
      - surrogate: *flights
      - share: 1/12
