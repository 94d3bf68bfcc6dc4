# The propellant leak of Mini AERCam, from section 4.5 of NASA's CSRM guide. A small leak is
# harmless unless the control software also fails to compensate for it: a type C cut set.

mission_hours: 100 # 20 flights of 5 hours

gates:
  position_lost:
    label: The spacecraft fails to keep its position
    and: [small_leak, leak_not_compensated]

events:
  small_leak:
    label: A propellant line has a small leak
    rate: 6e-6 # per hour
  leak_not_compensated:
    label: The thruster commands are wrong during a leak
    software: true
    evidence:
      - tests: { names: "*leak*" }
    # The limit alone gives a bound of 0.017. The guide works to this stricter one.
    bound: 1.9e-3

limits:
  position_lost: { total: 1e-5, confidence: 0.95 }
