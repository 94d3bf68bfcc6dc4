# A tank whose inlet valve is run by a controller that reads a level sensor. Whether it overflows
# depends on the order of events, so it is a dynamic flowgraph, which a fault tree then uses.

flowgraphs:
  tank:
    start: -2
    nodes:
      sensor:
        states: [ok, stuck_low]
        probabilities: { stuck_low: 0.01 }
        repairable: false
      controller:
        software: true
        states: [ok, force_open, force_closed]
        probabilities: { force_open: 0.002, force_closed: 0.001 }
      reading:
        states: [low, mid, high]
        inputs: [sensor, level]
        table:
          - [stuck_low, -, low]
          - [ok, low, low]
          - [ok, mid, mid]
          - [ok, high, high]
      valve:
        states: [open, closed]
        inputs: [controller, reading]
        table:
          - [force_open, -, open]
          - [force_closed, -, closed]
          - [ok, low, open]
          - [ok, mid, closed]
          - [ok, high, closed]
      level:
        states: [low, mid, high]
        initial: { low: 0.2, mid: 0.7, high: 0.1 }
        inputs: [level@-1, valve@-1]
        table:
          - [low, open, mid]
          - [mid, open, high]
          - [high, open, high]
          - [low, closed, low]
          - [mid, closed, low]
          - [high, closed, mid]
    tops:
      full: { level: high }

gates:
  spill:
    label: The tank spills
    and: [tank_full, drain_blocked]

events:
  tank_full: { flowgraph: tank/full }
  drain_blocked: 0.02
