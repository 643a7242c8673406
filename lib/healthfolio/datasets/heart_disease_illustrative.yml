# Preventing coronary heart disease, in euros and QALYs over ten years. "Sick" means having an event in that time.
# The treatments and the prices of tests are from Hynninen, Vilkkumaa and Salo (2021), Tables 1 and 2.
# The tests' results and the population are illustrative. We invented them.
treatments:
  no statin: {cost: {sick: 14629, healthy: 0}, effect: {sick: 6.952, healthy: 7.706}}
  statin: {cost: {sick: 12058, healthy: 1927}, effect: {sick: 7.143, healthy: 7.689}}
tests:
  Risk score:
    cost: 163
    results: [very low, low, middle, high, very high]
    sick: [0.08, 0.14, 0.20, 0.26, 0.32]
    healthy: [0.46, 0.27, 0.15, 0.08, 0.04]
  Gene score:
    cost: 190
    results: [low, middle, high]
    sick: [0.15, 0.40, 0.45]
    healthy: [0.42, 0.41, 0.17]
stages: 2
tests_per_stage: 2
stage_cost: 10
population:  # prior: people
  0.01: 9100
  0.02: 8280
  0.03: 7510
  0.04: 6810
  0.05: 6180
  0.06: 5610
  0.07: 5100
  0.08: 4630
  0.09: 4210
  0.10: 3830
  0.11: 3480
  0.12: 3170
  0.13: 2890
  0.14: 2630
  0.15: 2400
  0.16: 2190
  0.17: 2000
  0.18: 1830
  0.19: 1670
  0.20: 1530
  0.21: 1410
  0.22: 1290
  0.23: 1190
  0.24: 1090
  0.25: 1010
  0.26: 930
  0.27: 860
  0.28: 800
  0.29: 740
  0.30: 690
  0.31: 640
  0.32: 600
  0.33: 560
  0.34: 530
  0.35: 500
  0.36: 470
  0.37: 440
  0.38: 420
  0.39: 400
  0.40: 380
