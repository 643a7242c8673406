# Hynninen, Vilkkumaa and Salo (2021), Tables B.1 and B.2: an illustrative example, in euros and QALYs.
treatments:
  no treatment: {cost: {sick: 10000, healthy: 0}, effect: {sick: 2, healthy: 10}}
  treatment: {cost: {sick: 8000, healthy: 2000}, effect: {sick: 5, healthy: 7}}
tests:
  Test 1: {cost: 50, results: [positive, negative], sick: [0.7, 0.3], healthy: [0.2, 0.8]}
  Test 2: {cost: 200, results: [positive, negative], sick: [0.75, 0.25], healthy: [0.15, 0.85]}
  Test 3: {cost: 500, results: [positive, negative], sick: [0.9, 0.1], healthy: [0.05, 0.95]}
stages: 1
